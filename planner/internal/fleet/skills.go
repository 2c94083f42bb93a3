package fleet

import (
	"fmt"
	"slices"
)

// skillSets numbers the distinct sets of skills that a draft's vehicles have.
type skillSets struct {
	sets    [][]string
	numbers map[string]int
	allowed map[string][]bool
}

func keyOfSkills(skills []string) string {
	if len(skills) == 0 {
		return ""
	}
	return fmt.Sprintf("%q", skills)
}

func (s *skillSets) of(skills []string) int {
	key := keyOfSkills(skills)
	number, found := s.numbers[key]
	if !found {
		number, s.sets = len(s.sets), append(s.sets, skills)
		s.numbers[key] = number
	}
	return number
}

// meeting says which of the sets have the skills needed, or is nil if no skill is needed.
func (s *skillSets) meeting(needed []string) []bool {
	if len(needed) == 0 {
		return nil
	}
	key := keyOfSkills(needed)
	if s.allowed[key] == nil {
		s.allowed[key] = make([]bool, len(s.sets))
		for i, set := range s.sets {
			s.allowed[key][i] = lacking(set, needed) == 0
		}
	}
	return s.allowed[key]
}

// lacking counts the skills needed that a set does not have.
func lacking(set, needed []string) int {
	count := 0
	for _, skill := range needed {
		if !slices.Contains(set, skill) {
			count++
		}
	}
	return count
}
