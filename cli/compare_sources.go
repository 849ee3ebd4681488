package cli

import (
	"encoding/csv"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/spf13/cobra"

	"github.com/mcfboard/mcfboard/internal/base/textfile"
	"github.com/mcfboard/mcfboard/network"
)

// compareSources are the flags that say which instances to compare on.
type compareSources struct {
	input inputFlags
	file  string
	each  bool
}

// A compareSource is an instance that is still to be read.
type compareSource struct {
	name  string
	paths []string
	input inputFlags
}

func (s compareSource) load(cmd *cobra.Command) (*network.Instance, error) {
	if cmd.Context().Err() != nil {
		return nil, nil
	}
	return s.input.load(cmd, s.paths)
}

func (f *compareSources) register(cmd *cobra.Command) {
	f.input.register(cmd)
	cmd.Flags().StringVar(&f.file, "instances", "", "a `file` with one instance a line: its files, and any input flags")
	cmd.Flags().BoolVar(&f.each, "each", false, "take each argument as an instance of its own")
}

// list returns the instances under distinct names, and fails if a file is missing.
func (f *compareSources) list(cmd *cobra.Command, args []string) ([]compareSource, error) {
	var sources []compareSource
	if f.each {
		for _, path := range args {
			sources = append(sources, compareSource{paths: []string{path}, input: f.input})
		}
	} else if len(args) > 0 {
		sources = append(sources, compareSource{paths: args, input: f.input})
	}
	if f.file != "" {
		listed, err := f.read(cmd)
		if err != nil {
			return nil, err
		}
		sources = append(sources, listed...)
	}
	if len(sources) == 0 {
		return nil, network.Invalidf("there is no instance: give its files, or a list with --instances")
	}
	taken := map[string]bool{}
	for i, source := range sources {
		base := instanceName(source.paths[0])
		name := base
		for n := 2; taken[name]; n++ {
			name = fmt.Sprintf("%s (%d)", base, n)
		}
		sources[i].name, taken[name] = name, true
	}
	return sources, nil
}

// instanceName names an instance after its first file.
func instanceName(path string) string {
	base := strings.TrimSuffix(filepath.Base(path), ".gz")
	return strings.TrimSuffix(strings.TrimSuffix(base, filepath.Ext(base)), "_net")
}

func (f *compareSources) read(cmd *cobra.Command) ([]compareSource, error) {
	file, err := textfile.Open(f.file)
	if err != nil {
		return nil, err
	}
	defer file.Close()
	var sources []compareSource
	lines := file.Lines()
	for lines.Next() {
		line := strings.TrimSpace(strings.ReplaceAll(string(lines.Text), "\t", " "))
		if line == "" || line[0] == '#' {
			continue
		}
		source, err := f.parse(line)
		if err != nil {
			return nil, lines.Errorf("%v", err)
		}
		sources = append(sources, source)
	}
	inputNotices(cmd, file.Notices)
	return sources, lines.Err()
}

// parse reads one line of the list. Its flags add to those of the command.
func (f *compareSources) parse(line string) (compareSource, error) {
	var source compareSource
	splitter := csv.NewReader(strings.NewReader(line))
	splitter.Comma = ' '
	words, err := splitter.Read()
	if err != nil {
		return source, network.Invalidf("double quotes must enclose a whole name")
	}
	var flags cobra.Command
	source.input.register(&flags)
	source.input = f.input
	if err := flags.Flags().Parse(slices.DeleteFunc(words, func(word string) bool { return word == "" })); err != nil {
		return source, err
	}
	for _, path := range flags.Flags().Args() {
		if !filepath.IsAbs(path) {
			path = filepath.Join(filepath.Dir(f.file), path)
		}
		if _, err := os.Stat(path); err != nil {
			return source, err
		}
		source.paths = append(source.paths, path)
	}
	if len(source.paths) == 0 {
		return source, network.Invalidf("the line names no file")
	}
	return source, nil
}
