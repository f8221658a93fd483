package message

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"mime/multipart"
	"strings"
)

// findBoundary returns the boundary that the text uses, or "" if it is not multipart.
func findBoundary(text []byte, declared ContentType) string {
	first, _, _ := bytes.Cut(bytes.TrimLeft(text, "\r\n"), []byte("\n"))
	if own, ok := bytes.CutPrefix(bytes.TrimSpace(first), []byte("--")); ok && len(own) > 0 && len(own) < 78 &&
		bytes.Contains(text, []byte("--"+string(own)+"--")) {
		return string(own)
	}
	if declared.Boundary != "" && bytes.Contains(text, []byte("\n--"+declared.Boundary)) {
		return declared.Boundary
	}
	return ""
}

func parseMultipart(text []byte, boundary string) (Fields, error) {
	var fields Fields
	reader := multipart.NewReader(bytes.NewReader(text), boundary)
	for len(fields) < MaxFields {
		part, err := reader.NextPart()
		if err == io.EOF { //nolint:errorlint // a wrapped EOF means a truncated body
			return fields, nil
		}
		var content strings.Builder
		if err == nil {
			_, err = io.CopyBuffer(&content, part, make([]byte, 512))
		}
		if errors.Is(err, io.EOF) || errors.Is(err, io.ErrUnexpectedEOF) {
			err = errors.New("it ends before its closing boundary")
		}
		if err != nil {
			return nil, fmt.Errorf("part %d: %.200s", len(fields)+1, err.Error())
		}
		fields = append(fields, Field{
			Name: part.FormName(), Value: content.String(),
			FileName: part.FileName(), ContentType: part.Header.Get("Content-Type"),
		})
	}
	return nil, fmt.Errorf("it has %d parts or more", MaxFields)
}
