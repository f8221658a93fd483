package message

import (
	"bytes"
	"encoding/xml"
	"errors"
	"fmt"
	"io"
	"iter"
	"strings"
	"unicode/utf8"

	"golang.org/x/text/encoding/htmlindex"
)

const maxXMLTokens = 2_000_000

// Node is an XML element, or with no name the text or a comment inside one.
type Node struct {
	// Name has its prefix, as written.
	Name       string
	Attributes []xml.Attr
	// Content is what an element holds, in order.
	Content []*Node
	// Text is without the whitespace around it. An element's is that of its own text nodes.
	Text    string
	Comment bool
}

// Children yields the elements directly inside n.
func (n *Node) Children() iter.Seq[*Node] {
	return func(yield func(*Node) bool) {
		for _, part := range n.Content {
			if part.Name != "" && !yield(part) {
				return
			}
		}
	}
}

// HasChildren reports whether any element is inside n.
func (n *Node) HasChildren() bool {
	for range n.Children() {
		return true
	}
	return false
}

// All yields n and every element inside it, in the order written. n may be nil.
func (n *Node) All() iter.Seq[*Node] {
	return func(yield func(*Node) bool) {
		for pending := []*Node{n}; n != nil && len(pending) > 0; {
			next := pending[len(pending)-1]
			pending = pending[:len(pending)-1]
			if next.Name != "" && !yield(next) {
				return
			}
			for i := len(next.Content) - 1; i >= 0; i-- {
				pending = append(pending, next.Content[i])
			}
		}
	}
}

// Get returns the text of the first element of this name. n may be nil.
func (n *Node) Get(name string) (string, bool) {
	for element := range n.All() {
		if element.Name == name {
			return element.Text, true
		}
	}
	return "", false
}

// ParseXML returns the root element. It expands no entity that the document defines.
func ParseXML(document []byte) (*Node, error) {
	decoder := xml.NewDecoder(bytes.NewReader(document))
	decoder.Entity = xml.HTMLEntity
	isUTF8 := utf8.Valid(document)
	decoder.CharsetReader = func(label string, in io.Reader) (io.Reader, error) {
		charset, err := htmlindex.Get(label)
		if err != nil || isUTF8 {
			return in, nil
		}
		isUTF8 = true // or each further declaration would stack another converter
		return charset.NewDecoder().Reader(in), nil
	}
	top := &Node{}
	open := []*Node{top}
	for range maxXMLTokens {
		token, err := decoder.RawToken()
		if errors.Is(err, io.EOF) {
			return rootOf(top, len(open))
		}
		if err != nil {
			return nil, err
		}
		open, err = place(token, open)
		if err != nil {
			line, _ := decoder.InputPos()
			return nil, fmt.Errorf("line %d: %w", line, err)
		}
	}
	return nil, errors.New("it has too many values to lay out")
}

func rootOf(top *Node, stillOpen int) (*Node, error) {
	var roots []*Node
	for _, part := range top.Content {
		if !part.Comment {
			roots = append(roots, part)
		}
	}
	if stillOpen > 1 || len(roots) != 1 || roots[0].Name == "" {
		return nil, errors.New("it is not one complete element")
	}
	return roots[0], nil
}

// place adds a token to the innermost open element, and returns those still open.
func place(token xml.Token, open []*Node) ([]*Node, error) {
	current := open[len(open)-1]
	switch token := token.(type) {
	case xml.StartElement:
		if len(open) > MaxDepth {
			return nil, ErrTooDeep
		}
		child := &Node{Name: QualifiedName(token.Name), Attributes: token.Copy().Attr}
		current.Content = append(current.Content, child)
		return append(open, child), nil
	case xml.EndElement:
		if current.Name != QualifiedName(token.Name) {
			return nil, fmt.Errorf("</%.40s> closes nothing", QualifiedName(token.Name))
		}
		var texts []string
		for _, part := range current.Content {
			if part.Name == "" && !part.Comment {
				texts = append(texts, part.Text)
			}
		}
		current.Text = strings.Join(texts, "")
		return open[:len(open)-1], nil
	case xml.CharData:
		if text := bytes.TrimSpace(token); len(text) > 0 {
			current.Content = append(current.Content, &Node{Text: string(text)})
		}
	case xml.Comment:
		current.Content = append(current.Content, &Node{Text: string(token), Comment: true})
	}
	return open, nil
}

// QualifiedName returns a name as it was written, with its prefix.
func QualifiedName(name xml.Name) string {
	return strings.TrimPrefix(name.Space+":"+name.Local, ":")
}
