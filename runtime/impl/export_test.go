package impl

var (
	Current = currentValue
	Key     = hashValue
)
