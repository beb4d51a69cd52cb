package ambra

//go:generate go run ../../cmd/xacmlc gen --root standard-set --pkg ambra --out . ../../policies/ambra
