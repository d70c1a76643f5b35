// Command roundtrip decodes and encodes values, as tests/clients/README.md describes.
package main

import (
	"encoding/json"
	"io"
	"log"
	"os"
	"reflect"

	"example.com/client/stone"
)

// types has a nil pointer to each type, by its name in the spec. A generated file fills it in.
var types map[string]any

func main() {
	in, out := json.NewDecoder(os.Stdin), json.NewEncoder(os.Stdout)
	for {
		var line struct {
			Type  string
			Value json.RawMessage
		}
		if err := in.Decode(&line); err == io.EOF {
			return
		} else if err != nil {
			log.Fatal(err)
		}
		target := reflect.New(reflect.TypeOf(types[line.Type]).Elem()).Interface()
		var written json.RawMessage
		err := stone.Unmarshal(line.Value, target)
		if err == nil {
			written, err = stone.Marshal(target)
		}
		reply := map[string]any{"ok": true, "value": written}
		if err != nil {
			reply = map[string]any{"ok": false, "error": err.Error()}
		}
		if err := out.Encode(reply); err != nil {
			log.Fatal(err)
		}
	}
}
