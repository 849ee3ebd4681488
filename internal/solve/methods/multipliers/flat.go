package multipliers

import "reflect"

// flatten appends the exported numbers and flags of a struct to a vector, which is
// what a board holds. A slice is preceded by its length.
func flatten(vector []float64, v reflect.Value) []float64 {
	switch v.Kind() {
	case reflect.Struct:
		for field, value := range v.Fields() {
			if field.IsExported() {
				vector = flatten(vector, value)
			}
		}
		return vector
	case reflect.Slice:
		vector = append(vector, float64(v.Len()))
		if numbers, ok := v.Interface().([]float64); ok {
			return append(vector, numbers...)
		}
		for i := range v.Len() {
			vector = flatten(vector, v.Index(i))
		}
		return vector
	case reflect.Bool:
		if v.Bool() {
			return append(vector, 1)
		}
		return append(vector, 0)
	case reflect.Int:
		return append(vector, float64(v.Int()))
	default:
		return append(vector, v.Float())
	}
}

// unflatten is the inverse of flatten, and returns the rest of the vector. Slices
// of numbers share their memory with it.
func unflatten(vector []float64, v reflect.Value) []float64 {
	switch v.Kind() {
	case reflect.Struct:
		for field, value := range v.Fields() {
			if field.IsExported() {
				vector = unflatten(vector, value)
			}
		}
		return vector
	case reflect.Slice:
		n, rest := int(vector[0]), vector[1:]
		if numbers, ok := v.Addr().Interface().(*[]float64); ok {
			*numbers = rest[:n:n]
			return rest[n:]
		}
		v.Set(reflect.MakeSlice(v.Type(), n, n))
		for i := range n {
			rest = unflatten(rest, v.Index(i))
		}
		return rest
	case reflect.Bool:
		v.SetBool(vector[0] != 0)
	case reflect.Int:
		v.SetInt(int64(vector[0]))
	default:
		v.SetFloat(vector[0])
	}
	return vector[1:]
}

func flat[T any](v *T) []float64 { return flatten(nil, reflect.ValueOf(v).Elem()) }

func unflat[T any](vector []float64, into *T) *T {
	unflatten(vector, reflect.ValueOf(into).Elem())
	return into
}
