package fleet

import (
	"bufio"
	"bytes"
	"cmp"
	"encoding/binary"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"math"

	"github.com/klauspost/compress/zstd"

	"github.com/replan/replan/events"
)

// A snapshot is snapshotMagic, its version as a varint, and one Zstandard
// frame, which has a checksum. The frame holds three lists, each after its
// length as a varint:
//
//   - the bytes of the facts, as JSON;
//   - the ids seen, each a hash and the seconds since the one before;
//   - the matrices, each its number of rows and then little-endian doubles.
//
// The last two can have millions of entries, for which JSON is too slow.
const (
	snapshotMagic  = "replan snapshot\n"
	snapshotWindow = 1 << 20
)

type contents struct {
	facts    storedFleet
	seen     []sighting
	matrices []events.Matrix
}

func (c contents) encode() ([]byte, error) {
	facts, err := json.Marshal(c.facts)
	if err != nil {
		return nil, err
	}
	return compress(func(w *bufio.Writer) {
		// A bufio.Writer keeps its first error for Flush.
		put := func(b []byte) { _, _ = w.Write(b) }
		count := func(n int) { put(binary.AppendUvarint(w.AvailableBuffer(), uint64(n))) }
		count(len(facts))
		put(facts)
		count(len(c.seen))
		var before int64
		for _, s := range c.seen {
			put(binary.AppendVarint(append(w.AvailableBuffer(), s.key[:]...), s.unix-before))
			before = s.unix
		}
		count(len(c.matrices))
		var cells []byte
		for _, m := range c.matrices {
			count(len(m))
			for _, row := range m {
				cells = cells[:0]
				for _, cell := range row {
					cells = binary.LittleEndian.AppendUint64(cells, math.Float64bits(cell))
				}
				put(cells)
			}
		}
	})
}

func compress(write func(*bufio.Writer)) ([]byte, error) {
	out := bytes.NewBuffer(binary.AppendUvarint([]byte(snapshotMagic), snapshotVersion))
	frame, err := zstd.NewWriter(out, zstd.WithEncoderLevel(zstd.SpeedFastest), zstd.WithEncoderConcurrency(1), zstd.WithWindowSize(snapshotWindow))
	if err != nil {
		return nil, err
	}
	w := bufio.NewWriter(frame)
	write(w)
	err = errors.Join(w.Flush(), frame.Close())
	return out.Bytes(), err
}

func decompress(snapshot []byte) (*zstd.Decoder, error) {
	rest, ok := bytes.CutPrefix(snapshot, []byte(snapshotMagic))
	version, size := binary.Uvarint(rest)
	switch {
	case !ok || version == 0:
		return nil, fmt.Errorf("%w: it does not begin as one", ErrDamagedSnapshot)
	case version > snapshotVersion:
		return nil, fmt.Errorf("%w: it has format version %d, and this one reads up to %d", ErrNewerSnapshot, version, snapshotVersion)
	}
	return zstd.NewReader(bytes.NewReader(rest[size:]), zstd.WithDecoderConcurrency(1), zstd.WithDecoderMaxWindow(snapshotWindow))
}

func decodeContents(snapshot []byte) (c contents, err error) {
	frame, err := decompress(snapshot)
	if err != nil {
		return c, err
	}
	defer frame.Close()
	if err := c.read(&frameReader{Reader: bufio.NewReader(frame)}); err != nil {
		return c, fmt.Errorf("%w: %w", ErrDamagedSnapshot, err)
	}
	return c, nil
}

func (c *contents) read(r *frameReader) error {
	facts := bytes.Clone(r.next(r.count()))
	var unix int64
	for n := r.count(); n > 0 && r.err == nil; n-- {
		var key seenKey
		copy(key[:], r.next(int64(len(key))))
		unix += r.varint()
		c.seen = append(c.seen, sighting{key, unix})
	}
	for n := r.count(); n > 0 && r.err == nil; n-- {
		c.matrices = append(c.matrices, r.matrix())
	}
	if err := r.end(); err != nil {
		return err
	}
	decoder := json.NewDecoder(bytes.NewReader(facts))
	decoder.DisallowUnknownFields() // or a fact would be lost in silence
	return decoder.Decode(&c.facts)
}

// frameReader keeps its first error. It allocates by what it has read, never by a count.
type frameReader struct {
	*bufio.Reader
	buffer bytes.Buffer
	err    error
}

func (r *frameReader) count() int64 {
	n, err := binary.ReadUvarint(r)
	r.err = cmp.Or(r.err, err)
	return int64(min(n, math.MaxInt64/8))
}

func (r *frameReader) varint() int64 {
	n, err := binary.ReadVarint(r)
	r.err = cmp.Or(r.err, err)
	return n
}

// next returns bytes that are valid until it is called again.
func (r *frameReader) next(size int64) []byte {
	r.buffer.Reset()
	_, err := io.CopyN(&r.buffer, r.Reader, size)
	r.err = cmp.Or(r.err, err)
	return r.buffer.Bytes()
}

func (r *frameReader) matrix() events.Matrix {
	m := events.Matrix{}
	for size := r.count(); int64(len(m)) < size && r.err == nil; {
		cells := r.next(8 * size)
		row := make([]float64, len(cells)/8)
		for i := range row {
			row[i] = math.Float64frombits(binary.LittleEndian.Uint64(cells[8*i:]))
		}
		m = append(m, row)
	}
	return m
}

// end reads on to the checksum.
func (r *frameReader) end() error {
	if errors.Is(r.err, io.EOF) {
		return io.ErrUnexpectedEOF
	}
	if _, err := r.ReadByte(); r.err != nil || !errors.Is(err, io.EOF) {
		return cmp.Or(r.err, err, errors.New("it goes on after its end"))
	}
	return nil
}
