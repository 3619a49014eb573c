package cluster

import (
	"net"
	"net/netip"
	"strconv"

	"github.com/sboed/sboed/internal/fault"
)

// Resolve turns the HOST:PORT given to a flag into an address. No host means
// every interface. Without a secret it refuses all but loopback.
func (s Secret) Resolve(flag, hostPort string) (netip.AddrPort, error) {
	host, portText, err := net.SplitHostPort(hostPort)
	port, portErr := strconv.ParseUint(portText, 10, 16)
	if err != nil || portErr != nil {
		return netip.AddrPort{}, fault.Inputf("%s %q: expected HOST:PORT, such as 127.0.0.1:7946", flag, hostPort)
	}
	ip, err := s.resolveHost(flag, host)
	return netip.AddrPortFrom(ip, uint16(port)), err
}

func (s Secret) resolveHost(flag, host string) (netip.Addr, error) {
	ip := netip.IPv4Unspecified()
	if host != "" {
		resolved, err := net.ResolveIPAddr("ip", host) // prefers IPv4
		if err != nil {
			return ip, fault.Inputf("%s: %w", flag, err)
		}
		ip, _ = netip.AddrFromSlice(resolved.IP)
		ip = ip.Unmap()
	}
	if !ip.IsLoopback() && s.material == nil {
		return ip, fault.Inputf("%s: %v is not a loopback address, so it needs --secret-file; the coordinator's secret command makes one", flag, ip)
	}
	return ip, nil
}

// addresses works out where to listen, and the address to give to others.
func (c Config) addresses() (bind netip.AddrPort, advertise netip.Addr, err error) {
	var seed netip.AddrPort
	if c.Join != "" {
		if seed, err = c.Secret.Resolve("--join", c.Join); err != nil {
			return bind, advertise, err
		}
		if seed.Port() == 0 {
			return bind, advertise, fault.Inputf("--join %q: expected the port of the coordinator's --listen", c.Join)
		}
	}
	if c.Listen != "" {
		bind, err = c.Secret.Resolve("--listen", c.Listen)
	} else {
		advertise, err = sourceFor(seed)
		bind = netip.AddrPortFrom(advertise, 0)
	}
	switch {
	case err != nil:
	case c.Advertise != "":
		if advertise, err = c.Secret.resolveHost("--advertise", c.Advertise); err == nil && advertise.IsUnspecified() {
			err = fault.Inputf("--advertise %s: expected an address that other machines can reach", c.Advertise)
		}
	case !bind.Addr().IsUnspecified():
		advertise = bind.Addr()
	case seed.IsValid():
		advertise, err = sourceFor(seed)
	default:
		advertise = firstOutwardAddress()
	}
	return bind, advertise, err
}

// sourceFor returns this machine's address on the route to peer. Connecting a
// UDP socket sends nothing.
func sourceFor(peer netip.AddrPort) (netip.Addr, error) {
	conn, err := net.DialUDP("udp", nil, net.UDPAddrFromAddrPort(peer))
	if err != nil {
		return netip.Addr{}, err
	}
	defer conn.Close()
	return conn.LocalAddr().(*net.UDPAddr).AddrPort().Addr().Unmap(), nil
}

// firstOutwardAddress returns the first IPv4 address of a running interface
// that other machines might reach, else loopback.
func firstOutwardAddress() netip.Addr {
	interfaces, _ := net.Interfaces()
	for _, device := range interfaces {
		addresses, _ := device.Addrs()
		for _, address := range addresses {
			prefix, _ := netip.ParsePrefix(address.String())
			if ip := prefix.Addr(); ip.Is4() && ip.IsGlobalUnicast() && device.Flags&net.FlagRunning != 0 {
				return ip
			}
		}
	}
	return netip.AddrFrom4([4]byte{127, 0, 0, 1})
}
