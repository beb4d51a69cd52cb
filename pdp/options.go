package pdp

import (
	"context"
	"io/fs"
	"log/slog"
	"net/http"
	"slices"
	"time"

	"github.com/xacmlc/xacmlc/compiler"
	"github.com/xacmlc/xacmlc/internal/config/language"
	"github.com/xacmlc/xacmlc/internal/config/pdpconfig"
	"github.com/xacmlc/xacmlc/permstore"
	"github.com/xacmlc/xacmlc/runtime/codec"
	"github.com/xacmlc/xacmlc/runtime/xacml"
)

// Default stands for the name of the configuration's default PDP.
const Default = pdpconfig.Default

// Options says what to load. Its maps and slices must not change afterwards.
type Options struct {
	// Resources holds the application's own configuration and policies, as an [embed.FS] does.
	// Every name that is not a URL is looked up here first, and then as a file.
	Resources fs.FS
	// Config names the PDP configuration. Without it, the name is that of the property
	// com.sun.xacml.PDPConfigFile, or of the environment variable XACML_PDP_CONFIG, or of that
	// key in the settings, or else the resource PDPConfig.xml.
	Config string
	// Only, if not empty, names the PDPs to load. It may hold [Default].
	Only []string
	// Policies, in place of a configuration, names the files and folders of a single PDP, which
	// has the built-in attribute finders.
	Policies []string
	// Root, Combine and Strict mean for each PDP what those of [compiler.Options] do.
	Root, Combine string
	Strict        bool

	// Settings names a file in the style of ambra.xml. The default is the resource of that name, if
	// there is one. Properties outrank it, as -D does.
	Settings   string
	Properties map[string]string

	// Store is the store that the policies read. [Load] adds the settings' implied permissions to it.
	Store *permstore.Store
	// Engine holds further options for every engine, such as [xacml.WithSQL] and
	// [xacml.WithStrictAttributes]. A finder among them is asked after the configuration's.
	Engine []xacml.Option
	// Extensions holds options for every engine too. Unlike Engine, it also declares its functions,
	// data types and algorithms, so that policies may use them though no configuration lists them.
	Extensions []xacml.Option
	// ResourceFinder, if set, is asked after the configuration's resource finders.
	ResourceFinder codec.ResourceFinder
	// Classes holds what the host lets a configuration name.
	Classes Classes
	// Compiled lists the generated packages. A PDP whose policies match one runs that code.
	Compiled []Package

	// Client fetches http and https URLs. The default is [http.DefaultClient].
	Client *http.Client
	// URLTimeout bounds the fetching of one URL. The default is 30 seconds.
	URLTimeout time.Duration
	// Logger is told what is loaded, and of warnings and failed reloads. The default is [slog.Default].
	Logger *slog.Logger
}

// Classes holds the host's modules and extensions, by the name that a class attribute gives. Any
// name will do, and a built-in one is replaced. The functions that make modules get the texts of
// the element's <string> arguments, and are called again at each reload.
type Classes struct {
	AttributeFinders map[string]func(args []string) (xacml.AttributeFinder, error)
	ResourceFinders  map[string]func(args []string) (codec.ResourceFinder, error)
	PolicyFinders    map[string]func(ctx context.Context, args []string) ([]compiler.Source, error)
	// DataTypes take their ID from the configuration's identifier attribute.
	DataTypes  map[string]xacml.DataType
	Algorithms map[string]xacml.Algorithm
	// Functions holds one function for a <function> or <abstractFunction>, and several for a
	// <functionCluster>.
	Functions map[string][]xacml.Function
}

// Package is a generated package. [Link] makes one.
type Package struct {
	fingerprint string
	newEngine   func(...xacml.Option) (xacml.PDP, error)
}

// Link describes a generated package: Link(authz.Fingerprint, authz.New).
func Link[Engine xacml.PDP](fingerprint string, newEngine func(...xacml.Option) (Engine, error)) Package {
	return Package{fingerprint, func(options ...xacml.Option) (xacml.PDP, error) { return newEngine(options...) }}
}

func (o *Options) forEngine() []xacml.Option {
	options := slices.Concat(o.Extensions, o.Engine)
	if o.Store != nil {
		options = append(options, xacml.WithStore(o.Store))
	}
	return options
}

func (o *Options) forConfig() pdpconfig.Options {
	classes := pdpconfig.Classes{
		AttributeFinders: o.Classes.AttributeFinders, ResourceFinders: o.Classes.ResourceFinders,
		DataTypes: o.Classes.DataTypes, Algorithms: o.Classes.Algorithms, Functions: o.Classes.Functions,
		PolicyFinders: pdpconfig.PolicyFinders(o.Classes.PolicyFinders),
	}.With(language.FromOptions(o.Extensions))
	return pdpconfig.Options{
		Config: o.Config, Settings: o.Settings, Policies: o.Policies, Properties: o.Properties, Resources: o.Resources,
		Classes: classes, Client: o.Client, URLTimeout: o.URLTimeout,
		Advice: "a Go program can register it in pdp.Options.Classes, or your own xacmld in the Classes of pdp/cli.Main",
	}
}
