package text

import (
	"archive/zip"
	"io"
	"slices"
	"strings"
)

// maxKMZBytes bounds the KML in a KMZ file.
const maxKMZBytes = 2 << 30

// unpackKMZ returns the KML in a KMZ file, which is the first .kml at the top of a zip archive. Anything else comes back as it is.
func unpackKMZ(name, raw string) (string, error) {
	if !isZip(raw) {
		return raw, nil
	}
	archive, err := zip.NewReader(strings.NewReader(raw), int64(len(raw)))
	if err != nil {
		return "", Errorf(name, 0, "the workbook or zip archive is damaged or cut short")
	}
	i := slices.IndexFunc(archive.File, func(f *zip.File) bool {
		return strings.HasSuffix(partName(f.Name), ".kml") && !strings.Contains(partName(f.Name), "/")
	})
	if i < 0 {
		return raw, nil
	}
	if err := checkUnpacked(name, int64(len(raw)), int64(min(archive.File[i].UncompressedSize64, maxKMZBytes+1)), maxKMZBytes); err != nil {
		return "", err
	}
	var kml strings.Builder
	part, err := archive.File[i].Open()
	if err == nil {
		defer part.Close()
		_, err = io.Copy(&kml, part)
	}
	if err != nil {
		return "", Errorf(name, 0, "the KMZ file is damaged: %s", Quote(err.Error()))
	}
	return kml.String(), nil
}
