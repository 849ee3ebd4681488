package wire

import (
	"cmp"
	"fmt"
	"reflect"
	"slices"
	"strconv"
	"strings"
	"sync"
	"time"

	"github.com/mcfboard/mcfboard/algorithms/option"
)

// A layout says how a struct is encoded.
//
// Its untagged fields go by position, and never change once they are released.
// A struct grows by fields with a number of their own, which is never used again:
//
//	Revision int    `wire:"1"`
//	Build    string `wire:"2,optional"`
//
// Such a field is left out while it is zero. A reader that does not know its
// number refuses the data, unless the field is optional.
type layout struct {
	fixed []int // indices into the struct
	added []addedField
	// plain says that no added field lies in the struct or below it.
	plain bool
}

type addedField struct {
	index, number int
	optional      bool
}

// key is what precedes the field's value: its number, and whether it is optional.
func (f addedField) key() int {
	if f.optional {
		return 2*f.number + 1
	}
	return 2 * f.number
}

var layouts sync.Map // reflect.Type to *layout

func layoutOf(t reflect.Type) *layout {
	if known, ok := layouts.Load(t); ok {
		return known.(*layout)
	}
	l := &layout{plain: true}
	for field := range storedType(t).Fields() {
		own, ok := t.FieldByName(field.Name)
		if !ok {
			panic(fmt.Sprintf("wire: %v has no field %s", t, field.Name))
		}
		if tag, added := field.Tag.Lookup("wire"); added {
			l.added = append(l.added, parseTag(own.Index[0], tag))
		} else {
			l.fixed = append(l.fixed, own.Index[0])
		}
		l.plain = l.plain && len(l.added) == 0 && isPlain(own.Type)
	}
	slices.SortFunc(l.added, func(a, b addedField) int { return cmp.Compare(a.number, b.number) })
	layouts.Store(t, l)
	return l
}

func parseTag(index int, tag string) addedField {
	text, optional := strings.CutSuffix(tag, ",optional")
	number, err := strconv.Atoi(text)
	if err != nil || number < 1 {
		panic(fmt.Sprintf("wire: the tag %q is not a field number", tag))
	}
	return addedField{index: index, number: number, optional: optional}
}

// storedType returns the private type that decides how t is encoded.
func storedType(t reflect.Type) reflect.Type {
	if stored, ok := storedTypes[t]; ok {
		return stored
	}
	if path := t.PkgPath(); !strings.HasPrefix(path, "github.com/mcfboard/mcfboard/internal/") {
		panic(fmt.Sprintf("wire: %v is not private; give it a stored type in wire/stored.go", t))
	}
	return t
}

var (
	timeType    = reflect.TypeFor[time.Time]()
	optionsType = reflect.TypeFor[option.Options]()
	messageType = reflect.TypeFor[Message]()
)

// isPlain reports whether every value of a type fits version 1.
func isPlain(t reflect.Type) bool {
	switch kind := t.Kind(); {
	case t == optionsType || t == messageType:
		return false
	case kind == reflect.Pointer || kind == reflect.Slice || kind == reflect.Array:
		return isPlain(t.Elem())
	case kind == reflect.Struct && t != timeType:
		return layoutOf(t).plain
	}
	return true
}

// fitsFirst reports whether version 1 can hold a value, or with lossy set, all of
// it but for optional fields.
func fitsFirst(v reflect.Value, lossy bool) bool {
	switch t := v.Type(); {
	case isPlain(t):
	case t == optionsType:
		return onlyFirstOptions(v)
	case t == messageType:
		return v.IsNil() || kindOf(v.Interface()) < firstKinds && fitsFirst(v.Elem(), lossy)
	case t.Kind() == reflect.Pointer:
		return v.IsNil() || fitsFirst(v.Elem(), lossy)
	case t.Kind() == reflect.Struct:
		l := layoutOf(t)
		needed := func(f addedField) bool { return !isEmpty(v.Field(f.index)) && (!lossy || !f.optional) }
		tooNew := func(i int) bool { return !fitsFirst(v.Field(i), lossy) }
		return !slices.ContainsFunc(l.added, needed) && !slices.ContainsFunc(l.fixed, tooNew)
	default:
		for i := range v.Len() {
			if !fitsFirst(v.Index(i), lossy) {
				return false
			}
		}
	}
	return true
}

func isEmpty(v reflect.Value) bool { return v.IsZero() || v.Kind() == reflect.Slice && v.Len() == 0 }

// onlyFirstOptions reports whether a reader of version 1, which passes over
// options that it does not know, would miss nothing.
func onlyFirstOptions(options reflect.Value) bool {
	for field, value := range options.Fields() {
		if !value.IsZero() && field.Tag.Get("json") != "-" && !slices.Contains(firstOptions, field.Name) {
			return false
		}
	}
	return true
}
