package cli

import (
	"io"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"

	"github.com/mcfboard/mcfboard/internal/base/atomicfile"
	"github.com/mcfboard/mcfboard/network"
)

// standardStream is the file name that means standard input or output.
const standardStream = "-"

// writesAnnotation is set on a flag that names an output, to the extensions of
// the formats that it writes.
const writesAnnotation = "mcfboard-writes"

// markOutput declares that a flag names a file to write, in a format of one of the
// extensions. [checkFiles] then vets it before the command runs.
func markOutput(cmd *cobra.Command, flag string, extensions ...string) {
	if err := cmd.Flags().SetAnnotation(flag, writesAnnotation, extensions); err != nil {
		panic(err) // the command has no such flag
	}
}

// writeOutput replaces a file atomically, or for "-" writes to standard output. A
// name that ends in .gz is compressed.
func writeOutput(path string, fill func(io.Writer) error) error {
	return atomicfile.Write(path, 0o666, fill)
}

// readWhole is [os.ReadFile], with "-" for standard input.
func readWhole(path string) ([]byte, error) {
	if path == standardStream {
		return io.ReadAll(os.Stdin)
	}
	return os.ReadFile(path)
}

// A namedFile is the value of a flag, or an argument, that names a file.
type namedFile struct {
	flag, path string   // the flag is empty for an argument
	writes     []string // nil for an input
}

func (f namedFile) String() string {
	if f.flag == "" {
		return "the input " + f.path
	}
	return "--" + f.flag + " " + f.path
}

// checkFiles holds the rules for the files of every command. Standard input and
// output each serve one file. An output can be written, has no other format's
// extension, and replaces no argument and no other output. If it goes to standard
// output, what the command prints moves to standard error.
func checkFiles(cmd *cobra.Command, args []string) error {
	files, err := namedFiles(cmd, args)
	if err != nil {
		return err
	}
	for i, file := range files {
		for _, earlier := range files[:i] {
			if err := checkApart(earlier, file); err != nil {
				return err
			}
		}
		if file.writes == nil {
			continue
		} else if err := checkExtension(cmd, file); err != nil {
			return err
		} else if err := atomicfile.Check(file.path); err != nil {
			return network.Invalidf("--%s: %w", file.flag, err)
		}
		if file.path == standardStream {
			cmd.SetOut(cmd.ErrOrStderr())
		}
	}
	return nil
}

// namedFiles lists the arguments that are files, and then the values of the flags whose help
// calls them a file or a path.
func namedFiles(cmd *cobra.Command, args []string) (files []namedFile, err error) {
	for _, arg := range args {
		if _, err := os.Stat(arg); err == nil || arg == standardStream {
			files = append(files, namedFile{path: arg})
		}
	}
	cmd.Flags().Visit(func(flag *pflag.Flag) {
		values := []string{flag.Value.String()}
		if list, ok := flag.Value.(pflag.SliceValue); ok {
			values = list.GetSlice()
		}
		kind, _ := pflag.UnquoteUsage(flag)
		writes := flag.Annotations[writesAnnotation]
		for _, path := range values {
			if kind == "folder" && path == standardStream {
				err = network.Invalidf(`--%s needs a folder, which "-" is not; write ./- for one of that name`, flag.Name)
			} else if path != "" && (writes != nil || kind == "file" || kind == "files" || kind == "path") {
				files = append(files, namedFile{flag.Name, path, writes})
			}
		}
	})
	return files, err
}

func checkApart(earlier, file namedFile) error {
	switch isOutput := file.writes != nil; {
	case file.path != standardStream:
		if isOutput && (earlier.flag == "" || earlier.writes != nil) && sameFile(earlier.path, file.path) {
			return network.Invalidf("%s would overwrite %s; choose another name", file, earlier)
		}
	case earlier.path != standardStream || isOutput != (earlier.writes != nil):
	case isOutput:
		return network.Invalidf("%s and %s would both go to standard output; give one a file", earlier, file)
	default:
		return network.Invalidf(`only one file can be "-", the standard input`)
	}
	return nil
}

// sameFile reports whether writing to one name would replace the other's content,
// which is never so for a device such as /dev/null.
func sameFile(a, b string) bool {
	first, err := os.Stat(a)
	if err != nil {
		return filepath.Clean(a) == filepath.Clean(b)
	}
	second, _ := os.Stat(b)
	return first.Mode().IsRegular() && os.SameFile(first, second)
}

// formatExtensions each promise a format. Any other, such as .out or .tmp, is
// the user's own business.
const formatExtensions = ".json .jsonl .csv .tsv .html .htm .svg .png .pdf .jpg .jpeg .gif .eps .xlsx .xls .ods .docx .md .tex " +
	".xml .yaml .yml .toml .graphml .gml .dot .gv .tntp .mps .lp .npy .npz .parquet .pkl .zip .tar .tgz .bz2 .xz .zst"

func checkExtension(cmd *cobra.Command, file namedFile) error {
	extension := filepath.Ext(strings.TrimSuffix(strings.ToLower(file.path), ".gz"))
	if slices.Contains(file.writes, extension) || !slices.Contains(strings.Fields(formatExtensions), extension) {
		return nil
	}
	hint := ""
	cmd.Flags().VisitAll(func(other *pflag.Flag) {
		if slices.Contains(other.Annotations[writesAnnotation], extension) {
			hint = ", so use --" + other.Name + " " + file.path
		}
	})
	return network.Invalidf("%s: this flag cannot write %s; it writes %s%s", file, extension, strings.Join(file.writes, " or "), hint)
}
