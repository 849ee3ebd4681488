//go:build unix

package walkthrough

import "testing"

func TestSixQuestionsAboutABackbone(t *testing.T) { follow(t, "guide-planning.md", "") }
