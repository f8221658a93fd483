package payload

import (
	"fmt"

	"github.com/hookeye/hookeye/internal/message"
)

// xmlAsJSON returns a document as JSON: attributes as "@name", text beside them
// as "#text", and a repeated name as an array.
func xmlAsJSON(root *message.Node) []byte {
	return append(appendElement(append(quote([]byte("{"), root.Name), ':'), root), '}')
}

func appendElement(out []byte, e *message.Node) []byte {
	if len(e.Attributes) == 0 && !e.HasChildren() {
		return quote(out, e.Text)
	}
	var names []string
	members := map[string][]*message.Node{}
	add := func(name string, value *message.Node) {
		if members[name] == nil {
			names = append(names, name)
		}
		members[name] = append(members[name], value)
	}
	for _, attribute := range e.Attributes {
		add("@"+message.QualifiedName(attribute.Name), &message.Node{Text: attribute.Value})
	}
	for child := range e.Children() {
		add(child.Name, child)
	}
	if e.Text != "" {
		add("#text", &message.Node{Text: e.Text})
	}
	out = append(out, '{')
	for _, name := range names {
		out = append(appendElements(append(quote(out, name), ':'), members[name]), ',')
	}
	out[len(out)-1] = '}'
	return out
}

func appendElements(out []byte, elements []*message.Node) []byte {
	if len(elements) == 1 {
		return appendElement(out, elements[0])
	}
	out = append(out, '[')
	for _, e := range elements {
		out = append(appendElement(out, e), ',')
	}
	out[len(out)-1] = ']'
	return out
}

func (c *decoder) layOutXML(document []byte) *Doc {
	root, err := message.ParseXML(document)
	if err != nil {
		return c.raw(document, fmt.Sprintf("Not valid XML: %.200v. Shown as text.", err))
	}
	d := &Doc{Format: FormatXML, Syntax: XML}
	d.value = func() []byte {
		document := xmlAsJSON(root)
		// Each query has a budget of its own, since a Doc is shared.
		if opened, err := (&decoder{secrets: c.secrets, xmlBudget: maxEmbeddedXML}).layOut(document, true); err == nil {
			return opened.text
		}
		return c.secrets.Text(document)
	}
	c.layOutNode(d, root, 0)
	return d
}

func (c *decoder) layOutNode(d *Doc, n *message.Node, depth int) {
	if n.Name == "" {
		d.add(depth, c.textOf(n))
		return
	}
	name := c.secrets.String(n.Name)
	opening := []byte("<" + name)
	for _, attribute := range n.Attributes {
		opening = append(opening, " "+c.secrets.String(message.QualifiedName(attribute.Name))+"="...)
		opening = quote(opening, c.secrets.String(attribute.Value))
	}
	closing := []byte("</" + name + ">")
	switch {
	case len(n.Content) == 0:
		d.add(depth, opening, []byte("/>"))
	case len(n.Content) == 1 && !n.HasChildren():
		d.add(depth, opening, []byte(">"), c.textOf(n.Content[0]), closing)
	default:
		d.add(depth, opening, []byte(">"))
		for _, part := range n.Content {
			c.layOutNode(d, part, depth+1)
		}
		d.add(depth, closing)
	}
}

func (c *decoder) textOf(n *message.Node) []byte {
	if n.Comment {
		return c.secrets.Text([]byte("<!--" + n.Text + "-->"))
	}
	return c.secrets.Text([]byte(n.Text))
}
