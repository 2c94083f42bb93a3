package wire

import (
	"context"
	"crypto/sha256"
	"errors"
	"fmt"

	"github.com/nats-io/nats.go/jetstream"
)

// matrixStore is an object store. A matrix's JSON is kept for good as
// "data/<hash>"; "name/<name>" holds the key of the last upload under a name,
// and "use/<event>/<name>" that of the one that an event got.
const matrixStore = "REPLAN_MATRICES"

// ErrNoMatrix means that nothing was uploaded under a name.
var ErrNoMatrix = errors.New("no such matrix")

// PutMatrix uploads a matrix's JSON. Events that have used the name keep what they got.
func PutMatrix(ctx context.Context, js jetstream.JetStream, name string, body []byte) error {
	if err := putMatrix(ctx, js, name, body); err != nil {
		return fmt.Errorf("store the matrix: %w", err)
	}
	return nil
}

func putMatrix(ctx context.Context, js jetstream.JetStream, name string, body []byte) error {
	store, err := js.ObjectStore(ctx, matrixStore)
	if errors.Is(err, jetstream.ErrBucketNotFound) {
		store, err = createMatrixStore(ctx, js)
	}
	if err != nil {
		return err
	}
	key := fmt.Sprintf("data/%x", sha256.Sum256(body))
	if _, err = store.GetInfo(ctx, key); errors.Is(err, jetstream.ErrObjectNotFound) {
		_, err = store.PutBytes(ctx, key, body)
	}
	if err != nil {
		return err
	}
	_, err = store.PutString(ctx, "name/"+name, key)
	return err
}

// createMatrixStore gives it as many copies as the events have.
func createMatrixStore(ctx context.Context, js jetstream.JetStream) (jetstream.ObjectStore, error) {
	source, err := js.Stream(ctx, EventStream)
	if err != nil {
		return nil, err
	}
	return js.CreateObjectStore(ctx, jetstream.ObjectStoreConfig{
		Bucket: matrixStore, Replicas: source.CachedInfo().Config.Replicas, Metadata: map[string]string{versionKey: version},
	})
}

// GetMatrix returns the JSON under a name. For the same use it always returns
// the same, so that folding the events again gives the same facts.
func GetMatrix(ctx context.Context, js jetstream.JetStream, name, use string) (body []byte, err error) {
	store, err := js.ObjectStore(ctx, matrixStore)
	var key string
	if err == nil {
		key, err = pinMatrix(ctx, store, name, use)
	}
	if errors.Is(err, jetstream.ErrBucketNotFound) || errors.Is(err, jetstream.ErrObjectNotFound) {
		return nil, ErrNoMatrix
	}
	if err == nil {
		body, err = store.GetBytes(ctx, key)
	}
	if err != nil {
		return nil, fmt.Errorf("read the matrix %q: %w", name, err)
	}
	return body, nil
}

// pinMatrix returns the key that a use has, and first gives it the name's last upload if it has none.
func pinMatrix(ctx context.Context, store jetstream.ObjectStore, name, use string) (string, error) {
	pin := "use/" + use + "/" + name
	key, err := store.GetString(ctx, pin)
	if !errors.Is(err, jetstream.ErrObjectNotFound) {
		return key, err
	}
	if key, err = store.GetString(ctx, "name/"+name); err != nil {
		return "", err
	}
	_, err = store.PutString(ctx, pin, key)
	return key, err
}
