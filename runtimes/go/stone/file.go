// This file has the Go type of http.File.

package stone

import (
	"bytes"
	"errors"
	"io"
	"io/fs"
	"math/rand/v2"
	"os"
	"path/filepath"
	"strconv"

	"example.com/client/internal/wire"
)

// File is a file in a request or a response. Close one that you received or opened; a call never
// closes the file that it sends.
type File struct {
	// Name is the file's name, if it has one. In a response, it never has a folder.
	Name string

	// MediaType is its Content-Type. If empty, that of the spec is sent.
	MediaType string

	// Content is sent from its current position. If it is a regular file, a [bytes.Buffer], or
	// anything else with ReadAt and Seek, that position does not change, and it can be sent again.
	Content io.Reader

	// Size is the length of a Content that can be read only once, or zero if that is unknown.
	Size int64
}

func init() {
	wire.RegisterFile((*File)(nil))
}

// NewFile returns a file with this name and content.
func NewFile(name string, content io.Reader) *File {
	return &File{Name: name, Content: content}
}

// FileOf returns a file in memory. It does not copy data.
func FileOf(name string, data []byte) *File {
	return NewFile(name, bytes.NewReader(data))
}

// OpenFile opens the file at path, whose last element becomes its name.
func OpenFile(path string) (*File, error) {
	content, err := os.Open(path)
	if err != nil {
		return nil, err
	}
	return NewFile(filepath.Base(path), content), nil
}

// Read reads Content.
func (f *File) Read(buffer []byte) (int, error) {
	if f.Content == nil {
		return 0, io.EOF
	}
	return f.Content.Read(buffer)
}

// Close closes Content, if that is an [io.Closer].
func (f *File) Close() error {
	if closer, ok := f.Content.(io.Closer); ok {
		return closer.Close()
	}
	return nil
}

// String returns the name and the media type, and reads nothing.
func (f File) String() string {
	return wire.Show(&f)
}

// MarshalJSON returns the file with its content in base64. A Content that can be read only once
// is read, closed and replaced by a copy in memory.
func (f *File) MarshalJSON() ([]byte, error) {
	return Marshal(f)
}

// UnmarshalJSON sets f to a file in memory.
func (f *File) UnmarshalJSON(data []byte) error {
	return wire.Unmarshal(data, f)
}

// Save writes the content to path, and closes f. A file that is there already is replaced only when
// all of the content has arrived, and keeps its permissions.
func (f *File) Save(path string) error {
	defer f.Close()
	path, old, err := followLinks(path)
	if err != nil {
		return err
	}
	if old != nil && !old.Mode().IsRegular() {
		out, err := os.OpenFile(path, os.O_WRONLY, 0)
		if err != nil {
			return err
		}
		return copyAndClose(out, f)
	}
	mode := fs.FileMode(0o666)
	if old != nil {
		mode = old.Mode().Perm()
	}
	folder, _ := filepath.Split(path)
	partial := folder + ".download-" + strconv.FormatUint(rand.Uint64(), 36)
	out, err := os.OpenFile(partial, os.O_WRONLY|os.O_CREATE|os.O_EXCL, mode)
	if err != nil {
		return err
	}
	if err = copyAndClose(out, f); err == nil && old != nil {
		err = os.Chmod(partial, mode) // The umask may have narrowed it.
	}
	if err == nil {
		err = os.Rename(partial, path)
	}
	if err != nil {
		_ = os.Remove(partial) // The first error says more.
	}
	return err
}

// followLinks returns the path that symbolic links lead to, and what is there, if anything.
func followLinks(path string) (string, fs.FileInfo, error) {
	for {
		// This fails for a loop of links.
		info, err := os.Stat(path)
		if err != nil && !errors.Is(err, fs.ErrNotExist) || err == nil && !info.Mode().IsRegular() {
			return path, info, err
		}
		target, err := os.Readlink(path)
		if err != nil {
			return path, info, nil
		}
		if folder, _ := filepath.Split(path); !filepath.IsAbs(target) {
			target = folder + target
		}
		path = target
	}
}

func copyAndClose(out *os.File, source io.Reader) error {
	_, err := io.Copy(out, source)
	if closeErr := out.Close(); err == nil {
		return closeErr
	}
	return err
}
