package project

import (
	"context"
	"fmt"

	"github.com/hookeye/hookeye/internal/hint"
)

// Confirm visits the URL by which a stored request asks to have its subscription accepted.
func (in *Project) Confirm(ctx context.Context, id int64) error {
	r, err := in.Peek(ctx, id)
	if err != nil {
		return err
	}
	url := in.Config().Catalog.Get(r.Provider).Confirmation(&r.Request)
	if url == "" {
		return hint.New(fmt.Sprintf("#%d names no subscription URL on its provider's own host", id),
			"choose an SNS SubscriptionConfirmation")
	}
	_, err = in.fetcher.Get(ctx, url)
	return err
}
