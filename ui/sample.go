package ui

import (
	"slices"

	tea "github.com/charmbracelet/bubbletea"
)

func (m *model) pickSample() tea.Cmd {
	c := m.listener.Config()
	selected, _ := m.list.current()
	var first, ready, rest []choice
	for _, p := range c.Catalog.All() {
		events := p.Info().Events
		for _, event := range append(events, "")[:max(1, len(events))] {
			next := choice{name: p.ID() + " " + event, choose: func() tea.Cmd { return m.sendSample(p.ID(), event) }}
			switch {
			case !c.HasSecret(p.ID()):
				next.note = "needs a secret"
				rest = append(rest, next)
			case p.ID() == selected.Provider:
				first = append(first, next)
			default:
				ready = append(ready, next)
			}
		}
	}
	m.dialog = newPicker("Send a sample", slices.Concat(first, ready, rest))
	return nil
}

func (m *model) sendSample(provider, event string) tea.Cmd {
	m.say("sending %s %s…", provider, event)
	return m.backgroundAndWait(func() resultMsg {
		r, err := m.listener.SendSample(m.ctx, provider, event)
		return func() tea.Cmd {
			if err != nil && !m.listener.Config().HasSecret(provider) {
				m.fail(err)
				return m.askSecretOf(provider, func() tea.Cmd { return m.sendSample(provider, event) })
			}
			return m.tellAttempt("sent "+provider+" "+event, r, err)
		}
	})
}
