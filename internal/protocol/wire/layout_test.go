package wire

import (
	"bytes"
	"errors"
	"reflect"
	"strings"
	"testing"

	"github.com/mcfboard/mcfboard/algorithms/option"
	"github.com/mcfboard/mcfboard/billboard/record"
)

func TestStoredTypesKeepEveryPublicField(t *testing.T) {
	for public, stored := range storedTypes {
		for field := range public.Fields() {
			if twin, ok := stored.FieldByName(field.Name); !ok || twin.Type != field.Type {
				t.Errorf("%v.%s would be lost: add it to %v, with a tag such as `wire:\"1\"`", public, field.Name, stored)
			}
		}
	}
}

// describeFirst writes what version 1 encodes of a type.
func describeFirst(b *strings.Builder, t reflect.Type) {
	b.WriteString(t.Kind().String() + " ")
	switch {
	case t == timeType, t == optionsType:
	case t.Kind() == reflect.Struct:
		for _, i := range layoutOf(t).fixed {
			b.WriteString(t.Field(i).Name + ":")
			describeFirst(b, t.Field(i).Type)
		}
	case t.Kind() == reflect.Pointer, t.Kind() == reflect.Slice, t.Kind() == reflect.Array:
		describeFirst(b, t.Elem())
	}
}

func TestVersionOneNeverChanges(t *testing.T) {
	var b strings.Builder
	for _, kind := range kinds[1:firstKinds] {
		describeFirst(&b, reflect.TypeOf(kind))
	}
	const released = 0x2a5c3685
	if got := Checksum(0, []byte(b.String())); got != released {
		t.Errorf("the untagged fields sum to %#x: a new field needs a tag, as layout describes (only a new name may change this sum)", got)
	}
}

// Two builds' views of one stored type.
type (
	original struct {
		Name  string
		Parts []Part
	}
	grown struct {
		Name  string
		Hint  string `wire:"2,optional"`
		Parts []Part
		Limit []int32 `wire:"1"`
	}
)

func TestAStructGainsFields(t *testing.T) {
	old := original{Name: "a", Parts: []Part{{Size: 1, Sum: 2}}}
	for _, c := range []struct {
		value   grown
		same    bool
		oldRead error
	}{
		{grown{Name: old.Name, Parts: old.Parts}, true, nil},
		{grown{Name: old.Name, Parts: old.Parts, Hint: "b"}, false, nil},
		{grown{Name: old.Name, Parts: old.Parts, Hint: "b", Limit: make([]int32, 300)}, false, ErrNewer},
	} {
		data := Marshal(&c.value)
		if bytes.Equal(data, Marshal(&old)) != c.same {
			t.Errorf("%+v is written as %x", c.value, data)
		}
		var back grown
		if err := Unmarshal(data, &back); err != nil || !reflect.DeepEqual(back, c.value) {
			t.Errorf("%+v came back as %+v: %v", c.value, back, err)
		}
		var seen original
		if err := Unmarshal(data, &seen); !errors.Is(err, c.oldRead) || err == nil && !reflect.DeepEqual(seen, old) {
			t.Errorf("a build without the fields reads %+v as %+v: %v", c.value, seen, err)
		}
	}
}

func TestAMessageTakesTheLowestVersionThatHoldsIt(t *testing.T) {
	noted := &History{record.History{Steps: []record.Step{{Note: "optional"}}}}
	for _, c := range []struct {
		m            Message
		whole, least int
	}{
		{&FromAgent{Message: &Hello{Name: "a"}}, 1, 1},
		{&FromAgent{Message: &Hello{Name: "a", Methods: []Method{{}}}}, 2, 2},
		{&Setup{Options: option.Options{Gap: 0.1}}, 1, 1},
		{&Setup{Options: option.Options{NoShorten: true}}, 2, 2},
		{&Reply{Message: noted}, 2, 1},
		{&Committed{}, 1, 1},
		{&Restart{}, 2, 2},
	} {
		if whole, least := int(Encode(c.m)[0]), int(EncodeFor(1, c.m)[0]); whole != c.whole || least != c.least || VersionOf(c.m) != least {
			t.Errorf("%+v has version %d, or at least %d", c.m, whole, least)
		}
	}
}

func TestAnUnknownOptionIsRefused(t *testing.T) {
	data := bytes.Replace(Marshal(&Setup{Options: option.Options{Gap: 0.1}}), []byte("gap"), []byte("gup"), 1)
	if err := Unmarshal(data, new(Setup)); !errors.Is(err, ErrNewer) {
		t.Errorf("got %v", err)
	}
}
