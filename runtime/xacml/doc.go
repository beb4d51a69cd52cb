// Package xacml holds what every engine shares: requests, results, typed values, the [PDP]
// interface and the options that connect an engine to its host.
package xacml
