// This file encodes and decodes files.

package wire

import (
	"bytes"
	"io"
	"io/fs"
	"reflect"
	"strings"
)

// File has the fields of stone.File. In the tree of a request or a response, a *File stands for
// content that is streamed.
type File struct {
	Name      string
	MediaType string
	Content   io.Reader
	Size      int64
}

var fileType reflect.Type

// RegisterFile takes a nil pointer to stone.File, which this package cannot import.
func RegisterFile(pointer any) {
	fileType = reflect.TypeOf(pointer).Elem()
}

// Section returns what is left of source, or nil if that can be read only once. Reading the section
// leaves source as it is.
func Section(source io.Reader) *io.SectionReader {
	if buffer, isBuffer := source.(*bytes.Buffer); isBuffer && buffer != nil {
		source = bytes.NewReader(buffer.Bytes())
	} else if isBuffer || source == nil {
		source = bytes.NewReader(nil)
	}
	if file, ok := source.(fs.File); ok {
		// Devices and the like can seek, but do not know their size.
		if info, err := file.Stat(); err != nil || !info.Mode().IsRegular() || info.Size() == 0 {
			return nil
		}
	}
	file, ok := source.(interface {
		io.ReaderAt
		io.Seeker
	})
	if !ok {
		return nil
	}
	// Even a seek that goes nowhere writes to these, and other calls may be sending them too.
	switch text := source.(type) {
	case *bytes.Reader:
		return io.NewSectionReader(text, text.Size()-int64(text.Len()), int64(text.Len()))
	case *strings.Reader:
		return io.NewSectionReader(text, text.Size()-int64(text.Len()), int64(text.Len()))
	}
	start, err := file.Seek(0, io.SeekCurrent)
	if err != nil {
		return nil
	}
	end, ok := sizeOf(source)
	if !ok {
		if end, err = file.Seek(0, io.SeekEnd); err != nil {
			return nil
		}
		// The section is read with ReadAt, so what is sent does not depend on these seeks.
		_, _ = file.Seek(start, io.SeekStart)
	}
	return io.NewSectionReader(file, start, max(end-start, 0))
}

// sizeOf finds the end of a file without moving there, where another call that sends the same file
// would find nothing left.
func sizeOf(source io.Reader) (int64, bool) {
	if file, ok := source.(fs.File); ok {
		if info, err := file.Stat(); err == nil {
			return info.Size(), true
		}
	}
	return 0, false
}

func (e encoder) encodeFile(v reflect.Value) (any, *Violation) {
	file := v.Convert(reflect.TypeFor[File]()).Interface().(File)
	if closer, ok := file.Content.(io.Closer); ok && e.purpose == answer {
		*e.closers = append(*e.closers, func() { _ = closer.Close() }) // It was only read.
	}
	if e.isRequest || e.purpose == answer {
		return &file, nil
	}
	object := Object{}
	if file.Name != "" {
		object["name"] = file.Name
	}
	if file.MediaType != "" {
		object["media_type"] = file.MediaType
	}
	if e.purpose == show {
		return object, nil
	}
	source, section := file.Content, Section(file.Content)
	if section != nil {
		source = section
	} else if e.purpose == compare || !v.CanAddr() {
		return nil, NewViolation("", "can be read only once")
	}
	data, err := io.ReadAll(source)
	if err != nil {
		return nil, &Violation{rule: "could not be read: " + err.Error(), Cause: err}
	}
	if section == nil {
		if closer, ok := source.(io.Closer); ok {
			_ = closer.Close() // All of it has been read.
		}
		v.FieldByName("Content").Set(reflect.ValueOf(bytes.NewReader(data)))
	}
	object["content"] = data
	return object, nil
}

func decodeFile(tree any, v reflect.Value) *Violation {
	file, isStreamed := tree.(*File)
	if !isStreamed {
		object, ok := tree.(Object)
		if !ok {
			return invalidJSON("must be an object", tree)
		}
		var data []byte
		violation := decodeBytes(object["content"], reflect.ValueOf(&data).Elem())
		if violation != nil {
			return violation.at("content")
		}
		file = &File{Content: bytes.NewReader(data)}
		fields := map[string]*string{"name": &file.Name, "media_type": &file.MediaType}
		for key, field := range fields {
			if *field, ok = object[key].(string); !ok && object[key] != nil {
				return invalidJSON("must be a string", object[key]).at(key)
			}
		}
	}
	v.Set(reflect.ValueOf(*file).Convert(fileType))
	return nil
}
