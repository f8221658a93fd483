// Package providers recognises who sent a webhook, checks its signature, says
// why the check failed, signs requests, and knows what answer each sender wants.
//
// A provider is data: one TOML description drives all of these. [Builtin] has
// those that ship with hookeye, and [Catalog.Extend] adds your own. Secrets are
// kept apart, in a [Keyring].
//
// To handle a request, call [Catalog.Receive]. The [Delivery] that it returns
// names the provider, gives the [Verdict], and says which answer is due. To test a
// handler, [Provider.Sample] makes a signed event, [Provider.Grade] judges the
// handler's answer, and [Provider.Check] probes its own verification. [Learn]
// works out the scheme of a sender that the catalog lacks.
//
// Nothing here uses the network, except through the functions that you pass in.
//
// Klix signs with a 512-bit RSA key, which Go refuses by default. To verify
// those callbacks, put "godebug rsa1024min=0" in your go.mod.
package providers
