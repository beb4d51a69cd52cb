// Package pdpconfig reads a PDPConfig.xml and its settings, and gathers the policies and finders of each PDP.
// Package pdp and the xacmlc command share it. The caller compiles the policies in between:
//
//	setup, err := pdpconfig.Open(options, list)
//	plan, err := setup.Plan(ctx, name, list) // plan.Sources are the policies
//	algorithm := plan.Combine(asked, list)
//	finders := plan.Bind(program, list)
package pdpconfig

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io/fs"
	"maps"
	"net/http"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"time"

	"github.com/xacmlc/xacmlc/internal/config/language"
	"github.com/xacmlc/xacmlc/internal/text/diag"
	"github.com/xacmlc/xacmlc/internal/text/xmltree"
	"github.com/xacmlc/xacmlc/permstore"
	"github.com/xacmlc/xacmlc/runtime/finder"
)

const (
	// Default stands for the name of the default PDP.
	Default = "_default_"
	// PathVariable is the environment variable that names a configuration in place of the built-in one.
	PathVariable = "XACML_PDP_CONFIG"

	sunPathProperty      = "com.sun.xacml.PDPConfigFile"
	balanaPathProperty   = "org.wso2.balana.PDPConfigFile"
	balanaFolderProperty = "org.wso2.balana.PolicyDirectory"

	builtInConfig   = "PDPConfig.xml"
	builtInSettings = "ambra.xml"
	// implicitName is the name of the PDP that is made of Options.Policies.
	implicitName = "default"
)

// Options says where things are. The fields mean what those of pdp.Options do.
type Options struct {
	Config, Settings string
	Policies         []string
	Properties       map[string]string
	Resources        fs.FS
	Classes          Classes
	Client           *http.Client
	URLTimeout       time.Duration
	// NoCallers promises that no context will carry a finder.Caller.
	NoCallers bool
	// Advice says, in a few words, what to do about an unknown class.
	Advice string
}

// Setup is one reading of a configuration. It is not safe for concurrent use.
type Setup struct {
	Settings *finder.Configuration
	// Path says where the configuration was found. It is empty if there is none.
	Path string
	// Inputs is what has been read so far, or looked for in vain.
	Inputs Inputs
	// Extensions is what the default factories add to the policy language.
	Extensions language.Extensions

	options Options
	config  *config
	// folder is what the configuration's relative paths start from.
	folder string
	// listed holds the identifiers of the functions that the factory names.
	listed map[string]bool
	// fetched holds each URL's answer, so that all PDPs see the same.
	fetched map[string]answer
}

// Open reads the settings and the configuration. The Setup is never nil, but after an error or a
// failed list only its Inputs may be used.
func Open(options Options, list *diag.List) (*Setup, error) {
	s := &Setup{options: options, fetched: map[string]answer{}}
	err := s.open(list)
	if fault, ok := errors.AsType[*xmltree.Error](err); ok {
		list.Add(fault.Diagnostic)
		return s, nil
	}
	return s, err
}

func (s *Setup) open(list *diag.List) error {
	if err := s.readSettings(); err != nil {
		return err
	}
	name := cmp.Or(s.options.Config, PathIn(s.options.Properties))
	switch {
	case len(s.options.Policies) > 0 && name != "":
		return errors.New("both policies and a PDP configuration are named; give one or the other")
	case len(s.options.Policies) > 0:
		return nil
	}
	name = cmp.Or(name, os.Getenv(PathVariable), s.setting(sunPathProperty), s.setting(balanaPathProperty))
	if name == "" && s.options.Resources == nil {
		return errors.New("no policies and no PDP configuration are named")
	}
	at := s.locate(cmp.Or(name, builtInConfig))
	data, err := at.read()
	if err != nil {
		return fmt.Errorf("the PDP configuration: %w", err)
	}
	if s.Path = at.String(); at.resources == nil {
		s.folder = filepath.Dir(at.name)
	}
	root, err := xmltree.Parse(s.Path, data)
	if err != nil {
		return err
	}
	if s.config = parse(root, list); s.config != nil {
		s.resolveFactories(list)
	}
	return nil
}

func (s *Setup) readSettings() (err error) {
	name := s.options.Settings
	if name == "" {
		if _, found := s.resource(builtInSettings); !found {
			s.Settings, err = finder.NewConfiguration(s.options.Properties)
			return err
		}
		name = builtInSettings
	}
	at := s.locate(name)
	data, err := at.read()
	if err != nil {
		return fmt.Errorf("the settings: %w", err)
	}
	s.Settings, err = finder.ParseConfiguration(at.String(), data, s.options.Properties)
	return err
}

func (s *Setup) setting(key string) string {
	if values := s.Settings.Values(key); len(values) > 0 {
		return values[0]
	}
	return ""
}

// Names lists the PDPs in document order.
func (s *Setup) Names() []string {
	if s.config == nil {
		return []string{implicitName}
	}
	return s.config.names
}

// Resolve returns the PDP that a name stands for. The empty name is [Default].
func (s *Setup) Resolve(name string) (string, error) {
	names, isDefault := s.Names(), name == "" || name == Default
	switch {
	case isDefault && s.config == nil:
		return implicitName, nil
	case isDefault && s.config.defaultName != "":
		return s.config.defaultName, nil
	case isDefault:
		return "", fmt.Errorf("%s has no defaultPDP; name one of %s", s.Path, strings.Join(names, ", "))
	case !slices.Contains(names, name):
		return "", fmt.Errorf("there is no PDP named %s; the PDPs are %s", diag.Quote(name), strings.Join(names, ", "))
	}
	return name, nil
}

// LoadImplied writes the settings' implied permissions that the store lacks.
func (s *Setup) LoadImplied(ctx context.Context, store *permstore.Store) (added int, err error) {
	var batch permstore.Batch
	implied := s.Settings.ImpliedPermissions()
	for _, permission := range slices.Sorted(maps.Keys(implied)) {
		stored, err := store.ListImpliedPermissions(ctx, permission, false)
		if err != nil {
			return 0, fmt.Errorf("loading the implied permissions: %w", err)
		}
		for _, other := range implied[permission] {
			if _, found := slices.BinarySearch(stored, other); !found {
				batch.ImplyPermissions(permission, other)
				added++
			}
		}
	}
	if added > 0 {
		if _, err := store.Apply(ctx, &batch); err != nil {
			return 0, fmt.Errorf("loading the implied permissions: %w", err)
		}
	}
	return added, nil
}

// PathIn returns the configuration that the properties name, if any.
func PathIn(properties map[string]string) string {
	return cmp.Or(properties[sunPathProperty], properties[balanaPathProperty])
}
