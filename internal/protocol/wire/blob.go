package wire

// The limits on a blob, and on the piece of it that one message carries.
const (
	MaxBlob   = 1<<31 - 1
	ChunkSize = 256 << 10
)

// A BlobKind says what a blob holds.
type BlobKind uint8

// The kinds of blob.
const (
	Input      BlobKind = iota + 1 // a stage's network, then each shard's commodities
	Series                         // the changes that a run plays by itself
	Update                         // one live change
	Checkpoint                     // a shard's state before Turn
	Routes                         // a shard's paths at the end of a stage
)

// A BlobID names bytes that may exceed a message, by their use and content.
type BlobID struct {
	Place
	Kind  BlobKind
	Shard int
	// Nonce tells equal updates apart.
	Nonce uint64
	Part
}

// A Part is the length and the checksum of some bytes.
type Part struct {
	Size int
	Sum  uint32
}

// PartOf measures data.
func PartOf(data []byte) Part { return Part{len(data), Checksum(0, data)} }

// A Blob is made of parts that can be read and checked alone.
type Blob struct {
	ID    BlobID
	Parts []Part
}

// Join returns the blob that has these parts, and its bytes.
func Join(id BlobID, parts [][]byte) (Blob, []byte) {
	b, size := Blob{ID: id}, 0
	for _, part := range parts {
		b.Parts, size = append(b.Parts, PartOf(part)), size+len(part)
	}
	data := make([]byte, 0, size)
	for _, part := range parts {
		data = append(data, part...)
	}
	b.ID.Part = PartOf(data)
	return b, data
}

// Valid reports whether the parts make up the blob.
func (b Blob) Valid() bool {
	left := b.ID.Size
	for _, part := range b.Parts {
		if part.Size <= 0 || part.Size > left {
			return false
		}
		left -= part.Size
	}
	return left == 0 && b.ID.Size <= MaxBlob
}

// An Extent is a checksummed stretch of a blob.
type Extent struct {
	Blob   BlobID
	Offset int
	Part
}

// Whole returns the extent of all of a blob.
func (id BlobID) Whole() Extent { return Extent{id, 0, id.Part} }

// Extent returns where part i lies.
func (b Blob) Extent(i int) Extent {
	offset := 0
	for _, part := range b.Parts[:i] {
		offset += part.Size
	}
	return Extent{b.ID, offset, b.Parts[i]}
}

// Put carries the chunk of a blob at Offset. It is a log entry too. Chunks count
// only in order, and the last one puts the blob to its use.
type Put struct {
	Blob   BlobID
	Offset int
	Data   []byte
}

// Chunk returns the Put for data at an offset that is a multiple of ChunkSize.
func (id BlobID) Chunk(data []byte, offset int) *Put {
	return &Put{id, offset, data[offset:min(offset+ChunkSize, len(data))]}
}

// Stored answers Put with how many bytes a majority has. That is the blob's
// size also if the run has no use for it any more.
type Stored struct {
	Blob BlobID
	Have int
}

// Read asks for at most ChunkSize bytes of a blob.
type Read struct {
	Blob         BlobID
	Offset, Size int
}

// Data answers Read. It has no bytes if the blob is gone.
type Data struct {
	Read
	Bytes []byte
}

// A Download gathers an extent, one Read after the other.
type Download struct {
	Extent
	Bytes []byte
}

// Done reports whether Bytes is complete and has the right checksum.
func (d *Download) Done() bool { return len(d.Bytes) == d.Size }

// Next returns the Read that is due.
func (d *Download) Next() *Read {
	return &Read{d.Blob, d.Offset + len(d.Bytes), min(ChunkSize, d.Size-len(d.Bytes))}
}

// Add takes the answer to Next. It reports false, and starts over, if the bytes
// are missing or fail their checksum.
func (d *Download) Add(bytes []byte) bool {
	ok := len(bytes) == d.Next().Size
	if d.Bytes == nil && len(bytes) == d.Size {
		d.Bytes = bytes
	} else if ok {
		if d.Bytes == nil {
			d.Bytes = make([]byte, 0, d.Size)
		}
		d.Bytes = append(d.Bytes, bytes...)
	}
	if !ok || d.Done() && Checksum(0, d.Bytes) != d.Sum {
		d.Bytes = nil
		return false
	}
	return true
}
