package names

import (
	"errors"
	"net/netip"
	"strconv"
	"strings"
)

var errPorts = errors.New("want a port, or a range such as 80-88, -1023 or 1024-, after the colon")

// ParseIP checks an ipAddress, and returns the address without its mask and ports.
func ParseIP(s string) (netip.Addr, error) {
	address, rest := cutAddress(s)
	if !address.IsValid() {
		return netip.Addr{}, errors.New("want an address such as 10.0.0.1 or [2001:db8::1]")
	}
	if after, ok := strings.CutPrefix(rest, "/"); ok {
		var mask netip.Addr
		if mask, rest = cutAddress(after); mask.BitLen() != address.BitLen() {
			return netip.Addr{}, errors.New("want a mask written like the address, such as 255.255.255.0")
		}
	}
	if ports, colon := strings.CutPrefix(rest, ":"); rest != "" && (!colon || ports != "" && !isPortRange(ports)) {
		return netip.Addr{}, errPorts
	}
	return address, nil
}

// cutAddress reads a leading IPv4 or bracketed IPv6 address. It returns the zero Addr if there is none.
func cutAddress(s string) (netip.Addr, string) {
	if inner, ok := strings.CutPrefix(s, "["); ok {
		inner, rest, closed := strings.Cut(inner, "]")
		if address, err := netip.ParseAddr(inner); err == nil && closed && address.Is6() && address.Zone() == "" {
			return address, rest
		}
		return netip.Addr{}, ""
	}
	end := strings.IndexAny(s, "/:")
	if end < 0 {
		end = len(s)
	}
	address, _ := netip.ParseAddr(s[:end])
	return address, s[end:]
}

// CheckDNS checks a dnsName.
func CheckDNS(s string) error {
	host, ports, colon := strings.Cut(s, ":")
	if host != "*" && !isHostName(strings.TrimSuffix(strings.TrimPrefix(host, "*."), ".")) {
		return errors.New("want a host name such as www.example.com or *.example.com")
	}
	if colon && !isPortRange(ports) {
		return errPorts
	}
	return nil
}

func isHostName(s string) bool {
	foreign := func(r rune) bool { return !isAlphanumeric(r) && r != '-' && r != '_' }
	for label := range strings.SplitSeq(s, ".") {
		if label == "" || label[0] == '-' || label[len(label)-1] == '-' || strings.ContainsFunc(label, foreign) {
			return false
		}
	}
	return true
}

func isPortRange(s string) bool {
	low, high, _ := strings.Cut(s, "-")
	return (low != "" || high != "") && isPortOrEmpty(low) && isPortOrEmpty(high)
}

func isPortOrEmpty(s string) bool {
	if s == "" {
		return true
	}
	_, err := strconv.ParseUint(s, 10, 16)
	return err == nil
}
