package tomlerr

import (
	"errors"
	"slices"
	"testing"
)

type document struct {
	Name  string `toml:"name"`
	Items []struct {
		Size int      `toml:"size"`
		Tags []string `toml:"tags"`
	} `toml:"item"`
}

func TestErrorsHaveTheirLine(t *testing.T) {
	for text, want := range map[string]Error{
		"\nname = oops":                   {Line: 2},
		"name = 'a'\n\nname = 'b'\n# end": {Line: 3},
		"[[item]]\ntags = 'a'":            {Line: 2, TOMLType: "string", GoType: "[]string"},
	} {
		_, err := Decode(text, &document{})
		got, ok := errors.AsType[*Error](err)
		if !ok || got.Line != want.Line || got.TOMLType != want.TOMLType || got.GoType != want.GoType {
			t.Errorf("%q: %#v", text, err)
		}
	}
}

func TestAnUnknownKeyHasItsChoices(t *testing.T) {
	const text = "name = 'a'\n[[item]]\n[[ item ]]\nsise = 1"
	var d document
	unknown, err := Decode(text, &d)
	if err != nil || len(unknown) != 1 || unknown[0].Line != 4 || d.Name != "a" {
		t.Fatal(unknown, err)
	}
	if wrong, valid := Choices[document](unknown[0]); wrong != "sise" || !slices.Equal(valid, []string{"size", "tags"}) {
		t.Error(wrong, valid)
	}
	if KeyLine(text, "item", 1) != 3 || TableLine(text, "item", 2, 0) != 3 || TableLine(text, "item", 3, 0) != 3 {
		t.Error("the second table is on line 3")
	}
}
