package providers

import (
	"fmt"
	"slices"
	"strings"

	msg "github.com/hookeye/hookeye/internal/message"

	"github.com/hookeye/hookeye/capture"
)

const (
	adyenSignature = "additionalData.hmacSignature"
	maxAdyenItems  = 1000
)

var adyenItems = source{kind: "json", name: "notificationItems"}

var adyenFields = []string{
	"pspReference", "originalReference", "merchantAccountCode", "merchantReference",
	"amount.value", "amount.currency", "eventCode", "success",
}

func adyen() irregular {
	return irregular{
		name:   "adyen",
		signed: "for each item, joined by colons: " + strings.Join(adyenFields, ", "),
		claims: adyenClaims, parts: []source{adyenItems},
		present: func(s *scheme, v *view) bool {
			for _, c := range adyenClaims(s, v) {
				if len(c.signatures) > 0 || c.ambiguous {
					return true
				}
			}
			return s.checkPart(adyenItems, v) == msg.Repeated
		},
		place: func(_ *scheme, r *capture.Request, nth int, signature string) error {
			field := source{kind: "json", name: fmt.Sprintf("notificationItems.%d.NotificationRequestItem.%s", nth, adyenSignature)}
			if signature == "" {
				field.remove(r)
				return nil
			}
			return field.set(r, signature, "")
		},
	}
}

func adyenClaims(_ *scheme, v *view) []claim {
	const item = "NotificationRequestItem."
	var claims []claim
	for wrapper := range v.json().Elements(adyenItems.name) {
		values := make([]string, len(adyenFields))
		for i, field := range adyenFields {
			values[i], _ = wrapper.Get(item + field)
		}
		c := claim{messages: []message{messageOf(strings.Join(values, ":"))}}
		if signature, _ := wrapper.Get(item + adyenSignature); signature != "" {
			c.signatures = []string{signature}
		} else {
			c.malformed = fmt.Sprintf("Item %d has no hmacSignature.", len(claims)+1)
		}
		for _, field := range append(slices.Clip(adyenFields), adyenSignature) {
			c.markAmbiguous(fmt.Sprintf("the field %s of item %d", field, len(claims)+1), wrapper.Check(item+field))
		}
		if len(claims) == maxAdyenItems {
			c.malformed = "The batch has too many items to be Adyen's."
			return append(claims, c)
		}
		claims = append(claims, c)
	}
	return claims
}
