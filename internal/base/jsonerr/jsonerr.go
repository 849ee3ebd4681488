// Package jsonerr rewords the errors of encoding/json for people who wrote a file
// and have never seen our types.
package jsonerr

import (
	"encoding/json"
	"errors"
	"fmt"
	"reflect"
	"strings"
)

// Plain returns an error of decoding without Go's types and prefixes. Any other
// error, or nil, stays as it is.
func Plain(err error) error {
	if mismatch, ok := errors.AsType[*json.UnmarshalTypeError](err); ok {
		subject := "the value"
		if mismatch.Field != "" {
			subject = fmt.Sprintf("%q", mismatch.Field[strings.LastIndexByte(mismatch.Field, '.')+1:])
		}
		return fmt.Errorf("%s must be %s, not %s", subject, wanted(mismatch.Type), found(mismatch.Value))
	} else if err != nil && strings.HasPrefix(err.Error(), "json: ") {
		return errors.New(strings.TrimPrefix(err.Error(), "json: "))
	}
	return err
}

func wanted(t reflect.Type) string {
	switch value := reflect.Zero(t); {
	case t.Kind() == reflect.Pointer:
		return wanted(t.Elem())
	case value.CanInt(), value.CanUint():
		return "a whole number within range"
	case value.CanFloat():
		return "a finite number"
	case t.Kind() == reflect.String:
		return "a string"
	case t.Kind() == reflect.Bool:
		return "true or false"
	case t.Kind() == reflect.Slice, t.Kind() == reflect.Array:
		return "a list"
	}
	return "an object"
}

func found(value string) string {
	if digits, ok := strings.CutPrefix(value, "number "); ok {
		return digits
	}
	switch value {
	case "array":
		return "a list"
	case "object":
		return "an object"
	case "bool":
		return "true or false"
	}
	return "a " + value
}
