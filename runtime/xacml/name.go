package xacml

import (
	"net/netip"

	"github.com/xacmlc/xacmlc/runtime/internal/names"
)

// RFC822Name is an email address. Policies ignore the case of its domain.
// Its zero value is empty and matches no address.
type RFC822Name names.Mail

// ParseRFC822Name reads text such as "anne@example.com".
func ParseRFC822Name(text string) (RFC822Name, error) {
	n, err := parse(KindRFC822Name, text, names.ParseMail)
	return RFC822Name(n), err
}

// String returns the address as it was written.
func (n RFC822Name) String() string { return names.Mail(n).Name().String() }

// Value returns the address as a Value.
func (n RFC822Name) Value() Value { return nameValue(KindRFC822Name, names.Mail(n).Name()) }

// RFC822Name returns the value of an rfc822Name.
func (v Value) RFC822Name() RFC822Name { return RFC822Name(v.as(KindRFC822Name).name().Mail()) }

// X500Name is a distinguished name. Policies ignore its case and spacing.
// Its zero value is the empty name.
type X500Name names.X500

// ParseX500Name reads text such as "cn=Anne, o=Example, c=US", which is what the String method of
// a certificate's subject returns.
func ParseX500Name(text string) (X500Name, error) {
	n, err := parse(KindX500Name, names.KeepEscapedSpace(text), names.ParseX500)
	return X500Name(n), err
}

// String returns the name as it was written.
func (n X500Name) String() string { return names.X500(n).Name().String() }

// Value returns the name as a Value.
func (n X500Name) Value() Value { return nameValue(KindX500Name, names.X500(n).Name()) }

// X500Name returns the value of an x500Name.
func (v Value) X500Name() X500Name { return X500Name(v.as(KindX500Name).name().X500()) }

func nameValue(kind Kind, n names.Name) Value {
	return Value{head: head{kind: kind}, text: n.Packed, num: int64(n.KeyStart)}
}

func (v Value) name() names.Name { return names.Name{Packed: v.text, KeyStart: int(v.num)} }

// IPAddress is an IPv4 or IPv6 address with an optional mask and range of ports.
// Its zero value is empty.
type IPAddress struct{ address string }

// IPAddressOf returns the address without its IPv6 zone. An IPv4 address mapped into IPv6 is
// written as IPv4, which is how policies spell it.
func IPAddressOf(address netip.Addr) IPAddress {
	switch address = address.Unmap().WithZone(""); {
	case address.Is4():
		return IPAddress{address.String()}
	case address.Is6():
		return IPAddress{"[" + address.String() + "]"}
	}
	return IPAddress{}
}

// ParseIPAddress reads text such as "10.0.0.1", "10.0.0.0/255.0.0.0:80-88" or "[2001:db8::1]:443".
func ParseIPAddress(text string) (IPAddress, error) {
	return parse(KindIPAddress, text, func(s string) (IPAddress, error) {
		_, err := names.ParseIP(s)
		return IPAddress{s}, err
	})
}

// Addr returns the address without its mask and ports.
func (a IPAddress) Addr() netip.Addr {
	address, _ := names.ParseIP(a.address) // Only the zero value fails, and gives the zero Addr.
	return address
}

// String returns the address as it was written.
func (a IPAddress) String() string { return a.address }

// Value returns the address as a Value.
func (a IPAddress) Value() Value { return Value{head: head{kind: KindIPAddress}, text: a.address} }

// IPAddress returns the value of an ipAddress.
func (v Value) IPAddress() IPAddress { return IPAddress{v.as(KindIPAddress).text} }

// DNSName is a host name with an optional range of ports. Its zero value is empty.
type DNSName struct{ host string }

// ParseDNSName reads text such as "www.example.com" or "*.example.com:443".
func ParseDNSName(text string) (DNSName, error) {
	return parse(KindDNSName, text, func(s string) (DNSName, error) { return DNSName{s}, names.CheckDNS(s) })
}

// String returns the name as it was written.
func (n DNSName) String() string { return n.host }

// Value returns the name as a Value.
func (n DNSName) Value() Value { return Value{head: head{kind: KindDNSName}, text: n.host} }

// DNSName returns the value of a dnsName.
func (v Value) DNSName() DNSName { return DNSName{v.as(KindDNSName).text} }
