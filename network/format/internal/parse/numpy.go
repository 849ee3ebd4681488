package parse

import (
	"archive/zip"
	"encoding/binary"
	"errors"
	"fmt"
	"io"
	"math"
	"strconv"
	"strings"

	"github.com/mcfboard/mcfboard/internal/base/textfile"
	"github.com/mcfboard/mcfboard/network/format/internal/part"
)

// maxArrayHeader is the limit that NumPy sets itself.
const maxArrayHeader = 10_000

// An arrayHeader describes the numbers of a .npy file.
type arrayHeader struct {
	kind    byte // 'f', 'i' or 'u'
	size    int  // bytes
	order   binary.ByteOrder
	fortran bool // the first index runs fastest
	shape   []int
	count   int
}

// readArrays reads a .npz file, each of whose arrays holds matrices.
func readArrays(a *archive, members []*zip.File, choices *part.Choices) (parts []*part.Part, err error) {
	for _, member := range members {
		label := strings.TrimSuffix(member.Name, ".npy")
		if !choices.TakesSheet(label) {
			continue
		}
		err := a.open(member, label, func(file *textfile.File) error {
			parts = append(parts, part.New(file, choices))
			return readArray(parts[len(parts)-1])
		})
		if err != nil {
			return nil, err
		}
	}
	return parts, nil
}

// readArray reads a matrix, a series of matrices, or rows that each hold one. Its
// rows, counted from 1, stand for lines in messages.
func readArray(p *part.Part) error {
	p.Format = "NumPy array"
	h, err := readArrayHeader(p.File)
	if err != nil {
		return err
	}
	g := &part.Grid{Width: h.shape[len(h.shape)-1]}
	if len(h.shape) == 3 {
		g.Side, g.Width = g.Width, g.Width*g.Width
	}
	if g.Values, err = h.values(p.File); err != nil {
		return err
	}
	for i, x := range g.Values {
		if !(x >= 0) || math.IsInf(x, 0) {
			return p.File.Errorf(0, "the amount at %s is %g; it must be finite and not negative", h.index(i), x)
		}
	}
	g.Lines = make([]int, h.count/g.Width)
	for row := range g.Lines {
		g.Lines[row] = row + 1
	}
	p.Grid, p.AmountUnits.Without = g, 1
	return nil
}

func readArrayHeader(file *textfile.File) (*arrayHeader, error) {
	var start [12]byte // the magic, the version and a length of 2 or 4 bytes
	_, err := io.ReadFull(file, start[:10])
	if version := start[6]; err == nil && (!strings.HasPrefix(string(start[:]), textfile.NumPyMagic) || version < 1 || version > 3) {
		return nil, file.Errorf(0, "this is no NumPy array of version 1, 2 or 3")
	} else if err == nil && version > 1 {
		_, err = io.ReadFull(file, start[10:])
	}
	length := binary.LittleEndian.Uint32(start[8:])
	if err != nil {
		return nil, file.Failed(0, err)
	} else if length > maxArrayHeader {
		return nil, file.Errorf(0, "the array's header is longer than the limit of %d bytes", maxArrayHeader)
	}
	text := make([]byte, length)
	if _, err := io.ReadFull(file, text); err != nil {
		return nil, file.Failed(0, err)
	}
	h := &arrayHeader{}
	if err := h.parse(strings.NewReplacer(" ", "", `"`, "'").Replace(string(text))); err != nil {
		return nil, file.Errorf(0, "%w", err)
	}
	return h, nil
}

// parse takes a text such as {'descr':'<f8','fortran_order':False,'shape':(3,3),}.
func (h *arrayHeader) parse(text string) error {
	between := func(opening, closing string) string {
		_, rest, _ := strings.Cut(text, opening)
		value, _, _ := strings.Cut(rest, closing)
		return value
	}
	dtype := between("'descr':'", "'")
	switch strings.TrimLeft(dtype, "<>|") {
	case "f4", "f8", "i1", "i2", "i4", "i8", "u1", "u2", "u4", "u8":
	default:
		return fmt.Errorf("the array holds no plain integers or floats of 32 or 64 bits; save array.astype(float)")
	}
	h.kind, h.size, h.order = dtype[len(dtype)-2], int(dtype[len(dtype)-1]-'0'), binary.LittleEndian
	if dtype[0] == '>' {
		h.order = binary.BigEndian
	}
	h.fortran, h.count = strings.Contains(text, "'fortran_order':True"), 1
	shape := between("'shape':(", ")")
	for side := range strings.FieldsFuncSeq(shape, func(r rune) bool { return r == ',' || r == 'L' }) {
		n, ok := textfile.Whole([]byte(side))
		if !ok || n == 0 {
			return fmt.Errorf("an array of the shape (%s) holds no amounts", shape)
		} else if n > int64(part.MaxDemands/h.count) {
			return fmt.Errorf("the shape (%s) makes more demands than the limit of %d", shape, part.MaxDemands)
		}
		h.shape, h.count = append(h.shape, int(n)), h.count*int(n)
	}
	if dimensions := len(h.shape); dimensions == 0 || dimensions > 3 || dimensions == 3 && h.shape[1] != h.shape[2] {
		return fmt.Errorf("the array has the shape (%s), and demands have (N, N), (T, N, N) or (T, N*N)", shape)
	}
	return nil
}

// values reads the numbers, and returns them with the last index running fastest.
// Their memory grows with the file, whatever the header claims.
func (h *arrayHeader) values(file *textfile.File) (values []float64, err error) {
	values = make([]float64, 0, min(h.count, int(file.Size)/h.size))
	for len(values) < h.count {
		item, err := file.Peek(h.size)
		if err != nil {
			return nil, file.Failed(0, err)
		}
		values = append(values, h.decode(item))
		_, _ = file.Discard(h.size) // they are in the buffer
	}
	if _, err := file.Peek(1); err == nil {
		return nil, file.Errorf(0, "more data follows the array; stack the matrices into one array, and save that")
	} else if !errors.Is(err, io.EOF) {
		return nil, file.Failed(0, err)
	}
	if !h.fortran {
		return values, nil
	}
	ordered := make([]float64, h.count)
	for stored, x := range values {
		i := 0
		for _, side := range h.shape {
			i, stored = i*side+stored%side, stored/side
		}
		ordered[i] = x
	}
	return ordered, nil
}

func (h *arrayHeader) decode(item []byte) float64 {
	bits := uint64(item[0])
	switch h.size {
	case 2:
		bits = uint64(h.order.Uint16(item))
	case 4:
		bits = uint64(h.order.Uint32(item))
	case 8:
		bits = h.order.Uint64(item)
	}
	switch unused := 64 - 8*h.size; {
	case h.kind == 'u':
		return float64(bits)
	case h.kind == 'i':
		return float64(int64(bits<<unused) >> unused)
	case h.size == 4:
		return float64(math.Float32frombits(uint32(bits)))
	}
	return math.Float64frombits(bits)
}

// index spells the place of value i as Python does.
func (h *arrayHeader) index(i int) string {
	places := make([]string, len(h.shape))
	for d := len(h.shape) - 1; d >= 0; d-- {
		places[d], i = strconv.Itoa(i%h.shape[d]), i/h.shape[d]
	}
	return "[" + strings.Join(places, ", ") + "]"
}
