package ui

import (
	tea "github.com/charmbracelet/bubbletea"

	"github.com/hookeye/hookeye/internal/report"
)

// backgroundAndWait is background for work whose outcome must be recorded before hookeye exits.
func (m *model) backgroundAndWait(work func() resultMsg) tea.Cmd {
	result := make(chan resultMsg, 1)
	m.sending.Go(func() {
		// Bubble Tea restores the terminal only for a panic in one of its own goroutines.
		defer func() {
			if cause := recover(); cause != nil {
				result <- func() tea.Cmd { panic(cause) }
			}
		}()
		result <- work()
	})
	return func() tea.Msg { return <-result }
}

// background runs work off the screen's goroutine, and then the result that it returns.
func background(work func() resultMsg) tea.Cmd {
	return func() tea.Msg { return work() }
}

// backgroundOrFail is background for work that can fail. An error is shown in place of the result.
func (m *model) backgroundOrFail(work func() (resultMsg, error)) tea.Cmd {
	return background(func() resultMsg {
		next, err := work()
		if err != nil {
			return func() tea.Cmd { return m.fail(err) }
		}
		return next
	})
}

// backgroundAndReport runs work in the background, and then says how it went.
func (m *model) backgroundAndReport(work func() error, success string) tea.Cmd {
	return m.backgroundOrFail(func() (resultMsg, error) {
		return func() tea.Cmd { return m.tell(report.Good, "%s", success) }, work()
	})
}
