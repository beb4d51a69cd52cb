package postgres

import (
	"context"
	"errors"

	"github.com/xacmlc/xacmlc/permstore/internal/durable"
)

// Poll runs queries as a follower does.
func Poll(ctx context.Context, url string, read func(durable.Query) error) error {
	d, err := openDatabase(url)
	if err != nil {
		return err
	}
	return errors.Join(d.Poll(ctx, read), d.Close())
}
