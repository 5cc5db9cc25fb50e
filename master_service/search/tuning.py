"""The search's thresholds, each with its reason. None of them bears on whether a bound is true."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Tuning:
    # --- Gaps. A "share" is of the target gap, unless its comment says otherwise.
    # Tolerances are shares of the gap, so a target of 0 needs a stand-in.
    smallest_gap: float = 1e-5
    # What a user who stops early should get. Work before that aims no closer.
    rough_gap: float = 0.02
    # An error or a gain below this share is not worth another round.
    notable_share: float = 0.25
    # A candidate's estimate may be off by this share before it is doubted.
    surprise_share: float = 0.5

    # --- The relaxed master
    # Column generation stops this close, and cuts violated by less than that are left out.
    lp_tolerance: float = 0.025
    least_violation: float = 0.1
    # These end only a tail that has stopped paying; later steps go on from where it ends.
    most_pool_passes: int = 200
    most_rounds: int = 40
    most_ramp_rounds: int = 80
    most_storage_rounds: int = 6
    # How far each of those moves towards the LP solution, whose duals alone are erratic.
    storage_stride: float = 0.75
    # Under risk the scenarios' weights move likewise, and the last few solutions are cut again.
    most_risk_rounds: int = 14
    idle_risk_rounds: int = 3
    risk_stride: float = 0.3
    points_cut_again: int = 3
    # While a sample adds more than so many gaps, the prices are far from complete.
    far_gaps: float = 2.0
    # Between two dispatches, a full settling would be undone by the next one's cuts.
    passes_between_dispatches: int = 2
    # The first guess covers the worst scenario's load so many times.
    capacity_margin: float = 1.15
    # Scenarios dispatched for their prices alone, which then serve the others.
    sample_size: int = 6
    # Each node's LP takes time in proportion to the cuts, so the longest idle ones go.
    most_cuts_a_step: int = 16

    # --- Ramp windows
    # How far each round's point moves towards the LP solution. All the way, the cuts would zigzag.
    ramp_stride: float = 0.5
    # A shortage divides that by so much, and a round without one gives it back.
    ramp_backoff: float = 2.0
    # The weight of an ample commitment in that point, which keeps prices below the penalties.
    first_margin: float = 0.1
    # It starts no higher than so many times the part of the cost that ramps make.
    margin_a_premium: float = 20.0
    # An ample commitment starts and stops so many steps wider.
    ample_steps: int = 2
    # A dispatch that costs this part more than foreseen shows that it lacks some units altogether.
    severe_miss: float = 1.0
    most_margin_of_everyone: float = 0.01
    # It grows after a shortage. Otherwise it decays, twice over if the surprise was within the gap.
    margin_growth: float = 2.0
    margin_decay: float = 0.6
    # The rounds end when so many together have raised the bound by less than this share.
    stall_rounds: int = 2
    stall_share: float = 0.05
    # This part of the cost in doubt stands in for the gap, if it is more. Rounding loses it.
    doubt_share: float = 0.15
    # Once that gain is below this share, a schedule may already end the solve.
    slowing_share: float = 0.25
    # So may one after so many rounds that have stalled, though their costs were not foreseen.
    idle_rounds: int = 3
    # While the gap is above the rough one, a schedule is sought in this round, then ever later.
    first_rough_round: int = 3

    # --- The opening from hints
    # Their prices are tested on a sample first if the running capacity has changed by this part.
    stale_capacity: float = 0.04
    # Spliced rounds end with one that raises the bound by less than this share.
    least_spliced_rounds: int = 2
    most_spliced_rounds: int = 12
    spliced_stall: float = 0.1
    # What ramps add is not convex, so the estimates from older, farther points go.
    most_premiums: int = 6
    # A commitment that seems this share above the bound is dispatched with no dive for a better.
    hopeful_share: float = 0.6
    # So many are dispatched before the search goes on as from a cold start.
    most_warm_tries: int = 3

    # --- Heuristics
    # The names of those to leave out.
    without: tuple[str, ...] = ()
    # A unit too few costs penalties, and one too many only fuel. So both levels are below a half.
    rounded_up_from: float = 0.3
    dive_level: float = 0.4
    # A little of a decision can be all that meets a requirement, and a yes costs little.
    decision_rounded_up_from: float = 0.01
    # What a rounded unit is taken to lose by idling, as a part of its cost at minimum output.
    idling_share: float = 1 / 3
    # The part of the fractional units that a dive fixes at once. Less is slower and no better.
    dive_share: float = 0.25
    # A step of a dive that adds this part to the cost is tried again, rounded up from this level.
    dive_loss: float = 5e-4
    dive_lowest_level: float = 1e-4
    # The spread of the noise on sizes and level that sends later dives elsewhere.
    dive_blur: float = 0.3
    # The part of the horizon that a redive frees: enough to move a start.
    redive_share: float = 0.35
    # HiGHS finds most of its solutions at or near the root.
    narrow_nodes: int = 200

    # --- Local search
    local_passes: int = 30
    # It stops within this share of the bound, where a better schedule would end nothing sooner.
    polished_share: float = 0.25
    # A start or a stop moves by up to so many steps at once.
    move_steps: int = 3
    # Each move is valued against every cut, so these bound the time of a pass.
    most_moves: int = 600
    paired_moves: int = 400
    most_pairs: int = 3000
    rechecked_moves: int = 100
    # A part of the cost. Smaller gains are rounding.
    least_move_gain: float = 1e-7
    # Likewise, the least that a move is taken to cost when gains for each dollar are compared.
    least_move_cost: float = 1e-5

    # --- Candidates
    # Dispatches of one proposal, as the local search repairs and improves it; and in a row with
    # no gain.
    most_tries: int = 10
    most_fruitless_tries: int = 4
    # A candidate is dispatched only if it seems to gain this share, and this part of the way.
    least_hope: float = 0.02
    least_progress: float = 0.2
    # A first schedule further than this from the bound is always repaired at once.
    bearable_gap: float = 1.0
    # A dispatch that costs this part more than foreseen has run short somewhere.
    shortage_miss: float = 0.005
    # A repair asks for so many times the missing MW, as not all of a new unit can be reached.
    shortage_margin: float = 2.0
    # A surprise below this share ends the repairs.
    least_surprise: float = 0.125
    # From so many scenarios times units times steps, a dispatch is dear. A sample then tests each
    # candidate first, at most so many times, if it is no more than this part of the scenarios.
    dear_dispatch_size: int = 600_000
    largest_sample_part: float = 1 / 3
    most_samples: int = 3

    # --- The tree
    # Nodes in a round, after which heuristics get their turn. 0 leaves all to the MILP.
    tree_node_budget: int = 40
    # With at most so many statuses to choose, HiGHS's nodes are cheaper than the tree's.
    few_choices: int = 500
    # The tree then goes on only while, at its last round's pace, so many more would end it.
    most_rounds_ahead: int = 8
    # Otherwise, after the sure rounds, while doubling its work leaves less than this part.
    sure_rounds: int = 32
    most_left: float = 0.8
    # The least bound first raises the bound fastest. Every so many picks plunge for a schedule.
    picks_a_plunge: int = 8
    # Cuts from the root are loose deep down, so every so many nodes get their own dispatch.
    nodes_a_dispatch: int = 5
    # That interval grows by itself for every so many scenarios, as the dispatch gets dearer.
    scenarios_an_interval: int = 10
    # A splice in its place costs about as much as two nodes.
    nodes_a_splice: int = 10
    # Their cuts join the LP if violated by this share.
    node_violation: float = 0.25
    most_solves_a_node: int = 30
    # Both sides of so many new splits are solved at a node.
    most_probes: int = 4
    # A split on one unit, against one on a class. A like unit often takes over from the one.
    unit_split_weight: float = 0.3
    # A split on a decision, against one on its host, whose status moves far more money.
    decision_split_weight: float = 0.1
    # Capacity against minimum output in a split's weight, so that units with no minimum count.
    capacity_split_weight: float = 0.05
    # Parts of the bound. Beyond them, a rise says no more about a split.
    least_rise: float = 1e-6
    most_rise: float = 0.02

    # --- The MILPs
    # Work is sliced by nodes, which unlike seconds repeat.
    first_node_slice: int = 1000
    # The share at which the full MILP first stops. The rest allows for what its cuts miss.
    milp_tolerance: float = 0.7
    # A round that found nothing new is followed by one with so many times the effort.
    milp_effort_growth: int = 4
    # So many of a MILP's last solutions get cuts from the pool.
    solutions_cut_at: int = 6
    # Within HiGHS's tolerances, a commitment can come back however it is cut.
    most_returns: int = 3
    # With exact storage, commitments are ruled out one by one. Beyond so many, the end is far off.
    most_exclusions: int = 30
    # A commitment that the master underrates by this part is likely to lose to the next one.
    most_underrating: float = 2e-3
    # Dispatch times that a MILP leaves before the time limit; and below which all is hurried.
    dispatch_time_margin: float = 1.5
    hurried_dispatches: float = 4.5
    # The sizes up to which the dispatches go into the master: each step in which a unit can run,
    # in each scenario. Cuts are weak where ramps or storage tie the steps, so larger cases gain.
    extensive_size: int = 500
    extensive_tied_size: int = 1500
    extensive_size_after_tree: int = 5000
    # Flow rows are dense, so a few units on a large grid make no small MILP.
    extensive_network_entries: int = 300_000

    # --- Failures of HiGHS
    # So many with no progress between them mean that trying again is of no use.
    most_failures: int = 50
