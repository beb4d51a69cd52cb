package gen

// AsIfLarge runs f with every program laid out as a large one is.
func AsIfLarge(f func()) {
	defer func(usual int) { manyNodes = usual }(manyNodes)
	manyNodes = 0
	f()
}
