package rounds

type failure struct{ error }

// Fail ends a run from within a step that runs code which is not ours. It panics,
// and whoever drives the steps gets err back from [Catch].
func Fail(err error) { panic(failure{err}) }

// Catch runs work, and returns the error with which it called [Fail], if any.
func Catch(work func()) (err error) {
	defer func() {
		switch cause := recover().(type) {
		case nil:
		case failure:
			err = cause.error
		default:
			panic(cause)
		}
	}()
	work()
	return nil
}
