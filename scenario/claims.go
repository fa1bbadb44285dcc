package scenario

// publishedClaims lists the published claims that apply to the scenario's model.
func (s *Scenario) publishedClaims(*verifyBlock) ([]claimSearch, error) { return nil, nil }
