package gen

// AsIfLarge runs f with every program laid out as a large one is.
func AsIfLarge(f func()) {
	defer func(usual int) { manyNodes = usual }(manyNodes)
	manyNodes = 0
	f()
}

// PickingEagerly runs f with children picked by a mask wherever they can be.
func PickingEagerly(f func()) {
	defer func(usual int) { worthPicking = usual }(worthPicking)
	worthPicking = 1
	f()
}
