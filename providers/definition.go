package providers

import (
	"fmt"
	"regexp"
	"slices"
	"strconv"
	"strings"
)

// definition is one [[provider]] table. docs/custom-providers.md describes each key.
type definition struct {
	ID   string `toml:"id"`
	Name string `toml:"name"`
	Like string `toml:"like"`

	Detect     []condition `toml:"detect"`
	Paths      []glob      `toml:"paths"`
	Event      []rule      `toml:"event"`
	DeliveryID []rule      `toml:"delivery_id"`
	Facts      []fact      `toml:"facts"`
	XMLIn      source      `toml:"xml_in"`

	Env         []string    `toml:"env"`
	SecretHelp  string      `toml:"secret_help"`
	Mixup       string      `toml:"mixup"`
	WrongKinds  []wrongKind `toml:"wrong_kinds"`
	UnsignedIf  []condition `toml:"unsigned_if"`
	Confirm     remote      `toml:"confirm"`
	Sources     []string    `toml:"sources"`
	Unconfirmed []doubt     `toml:"unconfirmed"`

	SampleHeaders []headerLine `toml:"sample_headers"`

	Schemes     []*scheme    `toml:"scheme"`
	Credentials []credential `toml:"credential"`
	Answers     []answer     `toml:"answer"`
	Samples     []sample     `toml:"sample"`
}

// scheme is one way in which a provider signs.
type scheme struct {
	Name string    `toml:"name"`
	When condition `toml:"when"`

	Signature      source `toml:"signature"`
	Numbered       bool   `toml:"numbered"`
	Separator      string `toml:"separator"`
	Spaces         bool   `toml:"spaces"`
	Prefix         string `toml:"prefix"`
	PrefixOptional bool   `toml:"prefix_optional"`

	Signed    template  `toml:"signed"`
	Function  irregular `toml:"function"`
	Algorithm algorithm `toml:"algorithm"`
	Encoding  encoding  `toml:"encoding"`
	Uncovered string    `toml:"uncovered"`
	// LastFieldCounts is for a sender that adds its own fields behind those of its users.
	LastFieldCounts bool `toml:"last_field_counts"`

	Key         derivation `toml:"key"`
	KeyPrefixes []string   `toml:"key_prefixes"`
	KeyPattern  pattern    `toml:"key_pattern"`
	Certificate remote     `toml:"certificate"`

	Timestamp       []source   `toml:"timestamp"`
	TimestampFormat timeFormat `toml:"timestamp_format"`
	Tolerance       duration   `toml:"tolerance"`
	FutureAllowed   bool       `toml:"future_allowed"`

	custom     bool // the user wrote it
	challenges []challenge
}

// pairsSecretWithKey reports whether a public-key signature also covers a
// value of the receiver's, as PayPal's covers the webhook id.
func (s *scheme) pairsSecretWithKey() bool {
	return s.Algorithm.asymmetric() && (s.Signed.uses("secret") || s.Function.signsSecret)
}

// credential is a second secret, named PROVIDER.NAME.
type credential struct {
	Name string    `toml:"name"`
	Help string    `toml:"help"`
	Env  []string  `toml:"env"`
	When condition `toml:"when"`
	// From lists where the sender may put it in clear. Empty means it is never sent.
	From []source `toml:"from"`
}

// answer is what a provider wants back. The last one has no condition, and the
// others inherit its deadline, consequence and refusal.
type answer struct {
	When        condition    `toml:"when"`
	Status      int          `toml:"status"`
	ContentType string       `toml:"content_type"`
	Headers     []headerLine `toml:"headers"`
	Body        template     `toml:"body"`

	Accept    []statusRange `toml:"accept"`
	Follows   []int         `toml:"follows"`
	Needs     []need        `toml:"needs"`
	Deadline  duration      `toml:"deadline"`
	Otherwise string        `toml:"otherwise"`

	Decides       bool `toml:"decides"`
	SignsUnsigned bool `toml:"signs_unsigned"`
	Refuse        int  `toml:"refuse"`

	custom bool // the user wrote it
}

type sample struct {
	Event    string       `toml:"event"`
	Method   string       `toml:"method"`
	Query    sampleText   `toml:"query"`
	Headers  []headerLine `toml:"headers"`
	Body     sampleText   `toml:"body"`
	Payload  sampleText   `toml:"payload"`
	Schemes  []string     `toml:"schemes"`
	Unsigned bool         `toml:"unsigned"`
}

type fact struct {
	Label string `toml:"label"`
	Value rule   `toml:"value"`
}

// wrongKind is a secret that people take for the signing secret.
type wrongKind struct {
	Pattern pattern `toml:"pattern"`
	Is      string  `toml:"is"`
}

// remote is a URL that a request names, and the only shape allowed for it.
type remote struct {
	URL     source  `toml:"url"`
	Allowed pattern `toml:"allowed"`
}

func (r remote) get(v *view) (url string, allowed bool) {
	url, _ = r.URL.get(v)
	return url, r.Allowed.Regexp != nil && strings.HasPrefix(url, "https://") && r.Allowed.MatchString(url)
}

// doubt names a fact that was not seen in the provider's own code or documents.
// hookeye acts on such a fact but never finds fault by it.
type doubt struct{ name string }

var doubts = []string{"detect", "event", "delivery_id", "scheme", "tolerance", "handshake", "status", "deadline"}

func (d *doubt) UnmarshalText(text []byte) error {
	d.name = string(text)
	return oneOf("fact", d.name, doubts)
}

func (d *definition) doubts(name string) bool {
	return slices.Contains(d.Unconfirmed, doubt{name})
}

// need is a demand on the app's answer beyond its status.
type need struct{ name string }

var (
	needSameBody    = need{"same-body"}
	needSameHeaders = need{"same-headers"}
	needJSON        = need{"json"}
	needEmpty       = need{"empty"}
	needNoCookies   = need{"no-cookies"}
)

func (n *need) UnmarshalText(text []byte) (err error) {
	*n, err = pick("need", text, []need{needSameBody, needSameHeaders, needJSON, needEmpty, needNoCookies},
		func(n need) string { return n.name })
	return err
}

// statusRange is "200", "2xx" or "200-302".
type statusRange struct {
	text      string
	low, high int
}

func (r *statusRange) UnmarshalText(text []byte) error {
	r.text = string(text)
	low, high, isRange := strings.Cut(r.text, "-")
	if !isRange {
		low, high = strings.Replace(low, "xx", "00", 1), strings.Replace(low, "xx", "99", 1)
	}
	r.low, _ = strconv.Atoi(low)
	r.high, _ = strconv.Atoi(high)
	if r.low < 100 || r.high < r.low || r.high > 599 {
		return fmt.Errorf(`%q is not a status; write it like "200", "2xx" or "200-302"`, text)
	}
	return nil
}

// glob is a path in which * stands for any text.
type glob struct {
	*regexp.Regexp
	length int
}

func (g *glob) UnmarshalText(text []byte) (err error) {
	if !strings.HasPrefix(string(text), "/") {
		return fmt.Errorf("path %q must start with /", text)
	}
	quoted := regexp.QuoteMeta(strings.TrimSuffix(string(text), "/"))
	g.length = len(text)
	g.Regexp, err = regexp.Compile("^" + strings.ReplaceAll(quoted, `\*`, ".*") + "/?$")
	return err
}
