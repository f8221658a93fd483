package payload

import (
	"encoding/base64"
	"strconv"

	"github.com/hookeye/hookeye/internal/message"
)

func formAsJSON(fields message.Fields, declared message.ContentType) []byte {
	readable := func(text string) string {
		if declared.Charset == "" {
			return text
		}
		converted, _ := message.ToUTF8([]byte(text), declared)
		return string(converted)
	}
	var form object
	for _, field := range fields {
		form.addText(readable(field.Name), readable(field.Value))
	}
	return form.json()
}

func partsAsJSON(fields message.Fields) []byte {
	var parts object
	for i, field := range fields {
		if field.Name == "" {
			field.Name = "part " + strconv.Itoa(i+1)
		}
		parts.add(field.Name, describePart(field))
	}
	return parts.json()
}

func describePart(part message.Field) []byte {
	binary := message.IsBinary([]byte(part.Value[:min(len(part.Value), 4<<10)]))
	if part.FileName == "" && !binary {
		return quote(nil, part.Value)
	}
	var file object
	file.addText("filename", part.FileName)
	file.addText("content_type", part.ContentType)
	file.add("size", strconv.AppendInt(nil, int64(len(part.Value)), 10))
	if binary {
		file.addText("content_base64", base64.StdEncoding.EncodeToString([]byte(part.Value)))
	} else {
		file.addText("content", part.Value)
	}
	return file.json()
}
