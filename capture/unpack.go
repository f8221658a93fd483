package capture

import (
	"bufio"
	"bytes"
	"compress/flate"
	"compress/gzip"
	"compress/zlib"
	"errors"
	"io"
	"math"

	"github.com/andybalholm/brotli"
	"github.com/klauspost/compress/zstd"
)

const (
	// smallPlain is the most that an ordinary body unpacks to.
	smallPlain = 128 << 10
	// A stream may be twice as long as its content, and this much more. Empty
	// members, blocks and frames cost time but never reach a limit on the output.
	maxPadding = 256 << 10
)

var errPadded = errors.New("it is mostly padding")

// These bound the decoders at work in the whole process. Ordinary bodies have
// slots of their own, so that they never wait behind a bomb.
var (
	smallSlots = make(chan struct{}, 8)
	largeSlots = make(chan struct{}, 2)
)

// unpack undoes one coding. Its memory follows the content and the limit, not the declared window.
func unpack(coding string, packed []byte, limit int64) ([]byte, error) {
	plain, err := unpackSmall(coding, packed, min(limit, smallPlain))
	tooLarge := errors.Is(err, ErrTooLarge)
	// Brotli may have failed only because its window was narrowed.
	if tooLarge && limit > smallPlain || err != nil && !tooLarge && coding == "br" {
		return unpackLarge(coding, packed, min(limit, math.MaxInt64/4))
	}
	return plain, err
}

func unpackSmall(coding string, packed []byte, limit int64) ([]byte, error) {
	smallSlots <- struct{}{}
	defer func() { <-smallSlots }()
	if coding == "zstd" {
		return unpackZstd(packed, limit)
	}
	var source io.Reader = bytes.NewReader(packed)
	if coding == "br" {
		source = narrowBrotli(packed)
	}
	var plain bytes.Buffer
	_, err := unpackTo(&plain, coding, source, limit)
	return plain.Bytes(), err
}

// narrowBrotli declares a window of 256 KiB in place of a larger one. Content
// that fits in both windows decodes the same (RFC 7932, sections 4 and 9.1).
func narrowBrotli(packed []byte) io.Reader {
	first := packed[0]
	if first&1 == 1 && first&0b1110 != 0 {
		first = first&^0b1110 | 0b0010
	}
	return io.MultiReader(bytes.NewReader([]byte{first}), bytes.NewReader(packed[1:]))
}

func unpackLarge(coding string, packed []byte, limit int64) ([]byte, error) {
	largeSlots <- struct{}{}
	defer func() { <-largeSlots }()
	if coding == "zstd" {
		for room := int64(8 * smallPlain); ; room *= 4 {
			plain, err := unpackZstd(packed, min(room, limit))
			if room >= limit || !errors.Is(err, ErrTooLarge) {
				return plain, err
			}
		}
	}
	// Measure first, so that a bomb costs no more memory than its window.
	size, err := unpackTo(io.Discard, coding, bytes.NewReader(packed), limit)
	if err != nil {
		return nil, err
	}
	plain := bytes.NewBuffer(make([]byte, 0, size))
	_, err = unpackTo(plain, coding, bytes.NewReader(packed), size)
	return plain.Bytes(), err
}

// unpackZstd decodes into one buffer, since the streaming decoder allocates whatever window is declared.
func unpackZstd(packed []byte, limit int64) ([]byte, error) {
	decoder, err := zstd.NewReader(nil, zstd.WithDecoderConcurrency(1), zstd.WithDecodeAllCapLimit(true),
		zstd.WithDecoderMaxWindow(2<<30))
	if err != nil {
		return nil, err
	}
	defer decoder.Close()
	read := min(int64(len(packed)), 2*limit+maxPadding)
	plain, err := decoder.DecodeAll(packed[:read], make([]byte, 0, max(limit, 0)))
	switch {
	case errors.Is(err, zstd.ErrDecoderSizeExceeded):
		return nil, ErrTooLarge
	case read < int64(len(packed)), err == nil && len(packed) > 2*len(plain)+maxPadding:
		return nil, errPadded
	case err != nil:
		return nil, err
	case len(plain) < cap(plain)/2:
		return bytes.Clone(plain), nil
	}
	return plain, nil
}

// unpackTo decodes gzip, deflate or brotli.
func unpackTo(w io.Writer, coding string, packed io.Reader, limit int64) (int64, error) {
	m := &meter{packed: packed, plain: w}
	r, err := newDecoder(coding, bufio.NewReader(m))
	if err != nil {
		return 0, err
	}
	size, err := io.CopyBuffer(m, io.LimitReader(r, limit+1), make([]byte, 4<<10))
	if size > limit {
		return 0, ErrTooLarge
	}
	return size, err
}

func newDecoder(coding string, packed *bufio.Reader) (io.Reader, error) {
	switch coding {
	case "br":
		return brotli.NewReader(packed), nil
	case "deflate":
		// The name means zlib, but many senders write a bare stream.
		head, _ := packed.Peek(6)
		if _, err := zlib.NewReader(bytes.NewReader(head)); err != nil {
			return flate.NewReader(packed), nil
		}
		return zlib.NewReader(packed)
	}
	return gzip.NewReader(packed)
}

// meter wraps a decoder's input and output, and stops a decoder that keeps reading without writing.
type meter struct {
	packed        io.Reader
	plain         io.Writer
	read, written int64
}

func (m *meter) Read(p []byte) (int, error) {
	if m.read > 2*m.written+maxPadding {
		return 0, errPadded
	}
	n, err := m.packed.Read(p)
	m.read += int64(n)
	return n, err
}

func (m *meter) Write(p []byte) (int, error) {
	m.written += int64(len(p))
	return m.plain.Write(p)
}
