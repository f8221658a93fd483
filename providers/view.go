package providers

import (
	"encoding/base64"
	"strings"

	"github.com/hookeye/hookeye/capture"
	msg "github.com/hookeye/hookeye/internal/message"
)

const utf8BOM = "\xef\xbb\xbf"

// A larger XML document is shown, but no value is read from it while its sender waits.
const maxXML = 1 << 20

// payloadField is where a form or query may carry the JSON.
const payloadField = "payload"

// view is a parsed request as one provider's description reads it.
type view struct {
	*msg.Message
	embedded       *msg.Document
	embeddedLoaded bool

	provider  *Provider // nil until as has been called
	event     string
	root      *msg.Node
	xmlLoaded bool
}

func newView(r *capture.Request) *view {
	return &view{Message: msg.New(r)}
}

func (p *Provider) view(r *capture.Request) *view {
	return newView(r).as(p)
}

// as makes v the view of this provider.
func (v *view) as(p *Provider) *view {
	if v.provider != p {
		v.provider, v.event, v.root, v.xmlLoaded = p, "", nil, false
	}
	return v
}

// json returns the JSON that the request carries: its body, the payload of a JWS
// body, or the payload field of its form or, if it has no body, of its query.
func (v *view) json() *msg.Document {
	body := v.Content()
	if body.Carrier == msg.JSON {
		return body.JSON()
	}
	if !v.embeddedLoaded {
		v.embeddedLoaded = true
		text := body.Token.Payload
		if field, ok := v.payloadSource().get(v); ok {
			text = []byte(field)
		}
		if msg.StartsLikeJSON(text) {
			v.embedded = msg.NewDocument(text)
		}
	}
	return v.embedded
}

func (v *view) payloadSource() source {
	if len(v.Body) == 0 {
		return source{kind: "query", name: payloadField}
	}
	return source{kind: "form", name: payloadField}
}

// xml returns the root of the XML body, or of the base64 XML in the provider's xml_in. It may be nil.
func (v *view) xml() *msg.Node {
	if v.xmlLoaded {
		return v.root
	}
	v.xmlLoaded = true
	var text []byte
	if v.provider != nil && v.provider.def.XMLIn.kind != "" {
		wrapped, _ := v.provider.def.XMLIn.get(v)
		text, _ = msg.DecodeBase64(wrapped)
	} else if v.Content().Carrier == msg.XML {
		text = v.Content().Text
	}
	if len(text) > 0 && len(text) <= maxXML {
		v.root, _ = msg.ParseXML(text) // what is not XML has no elements
	}
	return v.root
}

// namedView returns a view whose conditions can also ask for the event's name.
func (p *Provider) namedView(v *view) *view {
	if v.as(p).event == "" {
		v.event = firstValue(p.def.Event, v)
	}
	return v
}

// basicLogin returns the "login:password" of a Basic Authorization header.
func basicLogin(h capture.Headers) (string, bool) {
	kind, encoded, _ := strings.Cut(h.Get("Authorization"), " ")
	login, err := base64.StdEncoding.DecodeString(strings.TrimSpace(encoded))
	return string(login), err == nil && strings.EqualFold(kind, "Basic")
}
