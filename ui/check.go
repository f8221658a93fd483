package ui

import (
	"fmt"

	tea "github.com/charmbracelet/bubbletea"

	"github.com/hookeye/hookeye/internal/report"
)

func (m *model) check() tea.Cmd {
	id := m.list.selected
	return m.withTarget(func() tea.Cmd {
		m.say("checking the app with variants of #%d…", id)
		return m.backgroundOrFail(func() (resultMsg, error) {
			result, err := m.listener.Check(m.ctx, id)
			return func() tea.Cmd {
				return m.openPage(fmt.Sprintf("Check of the app with #%d", id), report.Check(result), nil)
			}, err
		})
	})
}
