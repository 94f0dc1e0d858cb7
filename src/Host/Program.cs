return new System.CommandLine.RootCommand("Event-triggered nonlinear MPC over simulated networks.").Parse(args).Invoke();
