package ambra //nolint:revive // A generated file has the package comment.

//go:generate go run ../../cmd/xacmlc gen --root standard-set --pkg ambra --out . ../../policies/ambra
