using Etmpc.Control.Plans;
using Etmpc.MpcSolver;
using Etmpc.Network.Blocks;
using Etmpc.Protocol;

namespace Etmpc.Blocks.Tests.MpcSolver;

public class SolverBlockTests
{
    [Fact]
    public void Without_any_memory_it_predicts_over_the_committed_inputs_and_plans_the_rest_of_the_horizon()
    {
        Request request = Scalar.Request(7, 1, 1);
        request.Horizon = 1.5;
        request.Reading.Committed.Add(Scalar.Plan(6, 0.98, 0.05, -2, 1, -1));
        PlanMessage plan = Solver(Scalar.Service(Scalar.Loop(latency: 0.1))).Give(request, 1.05).To<PlanMessage>(Role.Trigger);
        Assert.Equal(Scalar.Ns(1.1), plan.Start);
        Assert.Equal(1.4 / 20, plan.Step, 1e-12);
        Assert.Equal(Scalar.Flow(Scalar.Flow(Scalar.Flow(1, -2, 0.03), 1, 0.05), -1, 0.02), plan.State[0], 1e-8);
    }

    [Fact]
    public void The_plant_is_sent_the_plan_only_until_it_reaches_the_terminal_set()
    {
        Outbox answer = Solver(Scalar.Service(Scalar.Loop())).Give(Scalar.Request(1, 0, 0.2));
        PlanMessage plan = answer.To<PlanMessage>(Role.Plant);
        Assert.Empty(plan.State);
        Assert.InRange((plan.Inputs.Count * plan.Step) - answer.To<TimeToTerminalSet>(Role.Decision).Seconds, 0, plan.Step);
        Assert.InRange(plan.Inputs.Count, 1, 19);
    }

    [Fact]
    public void A_repeated_request_is_answered_again_without_a_solve_and_a_stale_one_not_at_all()
    {
        Bench solver = Solver(Scalar.Service(Scalar.Loop()));
        Assert.Equal([3, 3, 0], new uint[] { 2, 2, 1 }.Select(update => solver.Give(Scalar.Request(update, 0, 1)).Messages.Count));
        Assert.Single(solver.Observations.OfType<Solved>());
    }

    [Fact]
    public void Loops_queue_and_a_newer_request_takes_the_place_of_one_that_waits()
    {
        Bench solver = Solver(Scalar.Service(Scalar.Loop(), 0, computeTime: 0.1), Scalar.Service(Scalar.Loop(), 1, computeTime: 0.1));
        solver.Give(Scalar.Request(2, 0, 1), loop: 0);
        solver.Give(Scalar.Request(2, 0, 1), loop: 1);
        solver.Give(Scalar.Request(3, 0.05, 1), 0.05, loop: 1);
        solver.Wake();
        solver.Wake();
        Assert.Null(solver.NextTimer);
        Assert.Equal([(0, 1, 0.1), (1, 2, 0.2)], solver.Observations.OfType<Solved>().Select(solve => (solve.Loop, solve.K, solve.Finished)));
    }

    [Theory]
    [InlineData(true)]
    [InlineData(false)]
    public void A_horizon_that_is_too_short_is_lengthened_or_refused(bool lengthens)
    {
        Bench solver = Solver(Scalar.Service(Scalar.Loop(), lengthens: lengthens));
        Outbox answer = solver.Give(new Request(Scalar.Request(2, 0, 1)) { Horizon = 0.5 });
        Solved failed = solver.Observations.OfType<Solved>().First();
        Assert.Equal(SolveStatus.Infeasible, failed.Status);
        Assert.Equal(Math.Sqrt(3) * Scalar.Flow(1, -2, 0.5), failed.Nearest, 1e-4);
        Assert.Equal(lengthens ? typeof(PlanMessage) : typeof(Refusal), answer.Messages.Single(sent => sent.To.Role == (int)Role.Trigger).Message.GetType());
    }

    [Fact]
    public void The_candidate_follows_the_old_plan_then_the_local_controller_and_must_end_in_the_terminal_set()
    {
        Plan old = Plan.Rollout(Scalar.Design.Problem.Model, 0, 0.05, 4, [1], [.. Enumerable.Repeat(-2.0, 20)]);
        double arrival = old.FirstEntry(Scalar.Design, Scalar.EpsilonF).Value, onPlan = Scalar.Flow(1, -2, 0.2);
        Plan candidate = Candidate.Find(Scalar.Design, Scalar.EpsilonF, old, arrival, [onPlan + 0.002], 0.2, arrival - 0.1).Value.Plan;
        Assert.Equal(-2, candidate.Input(0)[0], 1e-12);
        Assert.Equal(-3 * candidate.State(19)[0], candidate.Input(19)[0], 1e-9);
        Assert.Null(Candidate.Find(Scalar.Design, Scalar.EpsilonF, old, arrival, [onPlan + 0.05], 0.2, arrival - 0.1));
    }

    private static Bench Solver(params LoopService[] loops) => new(new SolverBlock(loops));
}
