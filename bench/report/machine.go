package report

import (
	"cmp"
	"fmt"
	"os"
	"os/exec"
	"path"
	"runtime"
	"runtime/debug"
	"strings"
)

// Machine is where a run took place.
type Machine struct {
	CPU, OS, Arch, Go string
	Cores             int
	// MemoryBytes is 0 if it is not known.
	MemoryBytes int64
	// Peers lists the other engines that were linked, with their versions.
	Peers []string
}

var peerModules = map[string]string{
	"github.com/cedar-policy": "cedar-go", "github.com/open-policy-agent": "OPA", "github.com/casbin/casbin": "Casbin",
}

// ThisMachine describes the hardware as far as Linux or macOS tell it.
func ThisMachine() Machine {
	m := Machine{OS: runtime.GOOS, Arch: runtime.GOARCH, Go: runtime.Version(), Cores: runtime.GOMAXPROCS(0)}
	m.CPU = cmp.Or(procField("cpuinfo", "model name"), sysctl("machdep.cpu.brand_string"), "an unknown processor")
	if _, err := fmt.Sscan(procField("meminfo", "MemTotal"), &m.MemoryBytes); err == nil {
		m.MemoryBytes <<= 10
	} else {
		_, _ = fmt.Sscan(sysctl("hw.memsize"), &m.MemoryBytes)
	}
	if build, ok := debug.ReadBuildInfo(); ok {
		for _, module := range build.Deps {
			if name, ok := peerModules[path.Dir(module.Path)]; ok {
				m.Peers = append(m.Peers, name+" "+module.Version)
			}
		}
	}
	return m
}

func procField(file, name string) string {
	text, _ := os.ReadFile("/proc/" + file)
	for line := range strings.Lines(string(text)) {
		if key, value, _ := strings.Cut(line, ":"); strings.TrimSpace(key) == name {
			return strings.TrimSpace(value)
		}
	}
	return ""
}

func sysctl(name string) string {
	if runtime.GOOS != "darwin" {
		return ""
	}
	value, _ := exec.Command("sysctl", "-n", name).Output()
	return strings.TrimSpace(string(value))
}

func (m Machine) String() string {
	facts := []string{m.CPU, fmt.Sprint(m.Cores, " cores")}
	if m.MemoryBytes > 0 {
		facts = append(facts, fmt.Sprintf("%.0f GiB", float64(m.MemoryBytes)/(1<<30)))
	}
	return "Measured on " + strings.Join(append(facts, m.OS+"/"+m.Arch), ", ") + ", with " + strings.Join(append([]string{m.Go}, m.Peers...), ", ") + "."
}
