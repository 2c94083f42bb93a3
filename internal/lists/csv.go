package lists

import (
	"errors"
	"fmt"
	"strings"
)

// headBytes is how far into a file its header is looked for.
const headBytes = 16 << 10

func (r *reader) readCSV(file File) ([]sheet, error) {
	text, err := r.decode(file)
	if err != nil {
		return nil, err
	}
	if strings.TrimSpace(text) == "" {
		return nil, errors.New("the file is empty")
	}
	separator, found := separatorOf(text[:min(len(text), headBytes)])
	if !found {
		return nil, nil
	}
	rows, err := split(text, separator)
	return []sheet{{file: file.Name, separator: separator, rows: rows, epoch: epoch1900, unterminated: !strings.HasSuffix(text, "\n")}}, err
}

// separatorOf finds the separator that gives the best header.
func separatorOf(head string) (best byte, found bool) {
	most := 0
	for _, separator := range []byte(",;\t|") {
		rows, _ := split(head, separator) // the head may end inside quotes
		if h := findHeader(rows); len(h.columns) > most {
			best, most = separator, len(h.columns)
		}
	}
	return best, most > 0
}

// split also returns the rows before a fault. encoding/csv will not do: it
// drops empty rows, which count in messages, and it takes a quote inside a cell
// (12" pipe) only if it may also let an unclosed one swallow the rest of the file.
func split(text string, separator byte) (rows [][]cell, _ error) {
	ends, padding := string([]byte{separator, '\n'}), strings.Replace(" \t", string(separator), "", 1)
	var row []cell
	for text != "" || row != nil {
		length := strings.IndexAny(text, ends)
		if length < 0 {
			length = len(text)
		}
		value, rest := text[:length], text[length:]
		if quoted, ok := strings.CutPrefix(strings.TrimLeft(text, padding), `"`); ok {
			inside, after, closed := unquote(quoted)
			after = strings.TrimLeft(after, padding)
			switch {
			case closed && holdsRow(inside, separator, rows):
				return rows, fmt.Errorf(`row %d, column %s: the quote that opens the cell is closed only in a later row; write a quote that stands for itself as """"`, len(rows)+1, letters(len(row)))
			case closed && (after == "" || strings.Contains(ends, after[:1])):
				value, rest = inside, after
			case !closed || strings.ContainsAny(inside, ends): // otherwise it only starts with a quoted word
				return rows, fmt.Errorf("row %d, column %s: the quote that opens the cell is not closed at its end", len(rows)+1, letters(len(row)))
			}
		}
		row = append(row, cell{text: clean(value)})
		if rest == "" || rest[0] == '\n' {
			rows, row = append(rows, row), nil
		}
		text = rest[min(len(rest), 1):]
	}
	return rows, nil
}

// holdsRow reports whether a quoted cell has swallowed a row like the one before, as between two ditto marks.
func holdsRow(inside string, separator byte, rows [][]cell) bool {
	const narrowest = 3
	if len(rows) == 0 || !strings.Contains(inside, "\n") {
		return false
	}
	width := len(rows[len(rows)-1])
	return width >= narrowest && strings.Count(inside, string(separator)) >= width-1
}

// unquote reads up to the closing quote. A doubled one stands for itself.
func unquote(text string) (inside, after string, closed bool) {
	for i := 0; i < len(text); i++ {
		if strings.HasPrefix(text[i:], `""`) {
			i++
		} else if text[i] == '"' {
			return strings.ReplaceAll(text[:i], `""`, `"`), text[i+1:], true
		}
	}
	return text, "", false
}
