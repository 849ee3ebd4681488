package wire

import (
	"encoding/binary"
	"time"
)

// An Offer tells the leader that a follower can add up posts.
type Offer struct{ Adder string }

// OfferEvery is the time between a follower's offers.
const OfferEvery = 500 * time.Millisecond

// AskSum asks an adder for the sum of some owners' posts on one notice. After Wait it
// sends what it has.
type AskSum struct {
	Place
	Epoch  int
	Width  int
	Owners []AgentID
	Wait   time.Duration
}

// A Sum stands for the posts of some owners on one notice.
type Sum struct {
	Place
	Epoch int
	Terms []Term
	// Sum is in the form of AppendSum.
	Sum []byte
}

// A Term describes one post in a [Sum].
type Term struct {
	Owner   AgentID
	Compute time.Duration
	Bytes   int
}

// AppendSum appends a post's integers: for each stretch without a zero, the
// number of zeros before it, its length, and its values as varints.
func AppendSum(b []byte, sum []int64) []byte {
	for end := 0; ; {
		lo := end
		for lo < len(sum) && sum[lo] == 0 {
			lo++
		}
		if lo == len(sum) {
			return b
		}
		hi := lo
		for hi < len(sum) && sum[hi] != 0 {
			hi++
		}
		b = AppendInt(AppendInt(b, lo-end), hi-lo)
		for _, x := range sum[lo:hi] {
			b = binary.AppendVarint(b, x)
		}
		end = hi
	}
}

// AddSum adds what [AppendSum] wrote to sum. If the data is malformed or too
// wide, it leaves sum as it was.
func AddSum(sum []int64, data []byte) error {
	err := addTimes(sum, data, 1)
	if err != nil {
		_ = addTimes(sum, data, -1) // it stops at the same fault
	}
	return err
}

func addTimes(sum []int64, data []byte, factor int64) error {
	r := Reader{data: data}
	for len(r.data) > 0 {
		sum = sum[r.Below(len(sum)):]
		n := r.Below(len(sum) + 1)
		for i := range sum[:n] {
			sum[i] += factor * r.varint()
		}
		sum = sum[n:]
	}
	return r.Err()
}
