package graphs

import "strings"

type dotKind uint8

const (
	dotEOF dotKind = iota
	dotName
	dotQuoted
	dotSymbol
	dotBroken // a string or comment without an end
)

// dotScanner cuts DOT into tokens, and holds the current one.
type dotScanner struct {
	text        string
	start, next int
	kind        dotKind
	value       string
}

func (s *dotScanner) accept(symbol string) bool {
	found := s.kind == dotSymbol && s.value == symbol
	if found {
		s.advance()
	}
	return found
}

func (s *dotScanner) acceptKeyword(word string) bool {
	found := s.kind == dotName && strings.EqualFold(s.value, word)
	if found {
		s.advance()
	}
	return found
}

// name takes a name if one comes next. Quoted ones may be joined by +.
func (s *dotScanner) name() (string, bool) {
	if s.kind != dotName && s.kind != dotQuoted {
		return "", false
	}
	name := s.value
	if s.advance(); s.kind != dotSymbol || s.value != "+" {
		return name, true
	}
	parts := []string{name}
	for s.accept("+") && s.kind == dotQuoted {
		parts = append(parts, s.value)
		s.advance()
	}
	return strings.Join(parts, ""), true
}

func (s *dotScanner) advance() {
	for s.kind != dotBroken {
		rest := strings.TrimLeft(s.text[s.next:], " \t\n")
		s.start = len(s.text) - len(rest)
		switch {
		case rest == "":
			s.take(dotEOF, 0)
		case rest[0] == '#' || strings.HasPrefix(rest, "//"):
			comment, _, _ := strings.Cut(rest, "\n")
			s.next = s.start + len(comment)
			continue
		case strings.HasPrefix(rest, "/*"):
			comment, _, closed := strings.Cut(rest[2:], "*/")
			if s.next = s.start + len(comment) + 4; closed {
				continue
			}
			s.take(dotBroken, 0)
		case strings.HasPrefix(rest, "--") || strings.HasPrefix(rest, "->"):
			s.take(dotSymbol, 2)
		case rest[0] == '"':
			s.takeQuoted(rest)
		case rest[0] == '<':
			s.takeHTML(rest)
		case rest[0] == '-' || inDOTName(rest[0]):
			length := 1
			for length < len(rest) && inDOTName(rest[length]) {
				length++
			}
			s.take(dotName, length)
		default:
			s.take(dotSymbol, 1)
		}
		return
	}
}

func inDOTName(c byte) bool {
	return c|0x20 >= 'a' && c|0x20 <= 'z' || c >= '0' && c <= '9' || c == '_' || c == '.' || c >= 0x80
}

func (s *dotScanner) take(kind dotKind, length int) {
	s.kind, s.next, s.value = kind, s.start+length, s.text[s.start:s.start+length]
}

// takeQuoted reads \\ as one backslash, as Graphviz does when it draws a name.
func (s *dotScanner) takeQuoted(rest string) {
	var plain []byte // once an escape makes it differ from the text
	for i := 1; i < len(rest); i++ {
		switch {
		case rest[i] == '"':
			s.take(dotQuoted, i+1)
			if s.value = rest[1:i]; plain != nil {
				s.value = string(plain)
			}
			return
		case rest[i] == '\\' && i+1 < len(rest) && strings.IndexByte("\"\\\n", rest[i+1]) >= 0:
			if plain == nil {
				plain = append([]byte{}, rest[1:i]...)
			}
			if i++; rest[i] != '\n' {
				plain = append(plain, rest[i])
			}
		case plain != nil:
			plain = append(plain, rest[i])
		}
	}
	s.take(dotBroken, 0)
}

func (s *dotScanner) takeHTML(rest string) {
	depth := 0
	for i := range len(rest) {
		switch rest[i] {
		case '<':
			depth++
		case '>':
			if depth--; depth == 0 {
				s.take(dotQuoted, i+1)
				s.value = rest[1:i]
				return
			}
		}
	}
	s.take(dotBroken, 0)
}
