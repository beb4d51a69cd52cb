// Package network holds the function that the example's policy calls.
package network

import "net/netip"

// Contains reports whether a network, such as 10.0.0.0/8, contains an address.
//
//xacml:function urn:example:network-contains
func Contains(network, address string) (bool, error) {
	prefix, err := netip.ParsePrefix(network)
	if err != nil {
		return false, err
	}
	ip, err := netip.ParseAddr(address)
	return prefix.Contains(ip), err
}
