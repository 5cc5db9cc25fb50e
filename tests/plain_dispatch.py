"""The cost of a commitment from the most literal LP: angles for every outage, nothing lazy."""

import math

import highspy
import numpy as np

from scuc.arrays import of_scenario
from scuc.reference_network import ReferenceNetwork


def plain_cost(case, commitment):
    dispatch = [_PlainDispatch(case, s, commitment).cost() for s in range(case.scenario_count)]
    return _switching_cost(case, commitment) + case.scenarios.probability @ dispatch


def _switching_cost(case, commitment):
    units, cost = case.units, 0.0
    for g, status in enumerate(units.initial_status_h):
        was_on = commitment[g][0] if status == 0 else status > 0
        hours_off = math.inf if status == 0 else max(-status, 0)
        for on in commitment[g]:
            if on and not was_on:
                tier = np.searchsorted(units.startup_delays_h[g], hours_off, side="right") - 1
                cost += units.startup_costs[g][max(tier, 0)]
            cost += units.shutdown_cost[g] * bool(was_on and not on)
            was_on, hours_off = on, 0 if on else hours_off + case.step_hours
    return cost


class _PlainDispatch:
    def __init__(self, case, scenario, commitment):
        self.case, self.own = case, lambda data: of_scenario(data, scenario)
        self.lp = highspy.Highs()
        self.lp.silent()
        self.lp.setOptionValue("threads", 1)
        self.penalty = self.own(case.balance_penalty)
        self.load = case.load_mw(scenario)
        self.injection = [[self.add(-mw, -mw) for mw in row] for row in self.load]
        self.held = [[self.add(0, 0) for _ in range(case.steps)] for _ in case.reserves.names]
        for g, statuses in enumerate(commitment):
            self.add_unit(g, statuses)
        network = ReferenceNetwork(case, with_outages=False)
        for t in range(case.steps):
            self.add_others(t, network)
            self.add_flows(t)

    def add(self, low=0, high=math.inf, cost=0):
        return 1.0 * self.lp.addVariable(float(low), float(high), float(cost))

    def at_most(self, expression, limit):
        if math.isfinite(limit):
            self.lp.addConstr(expression <= float(limit))

    def cost(self):
        self.lp.run()
        assert self.lp.getModelStatus() == highspy.HighsModelStatus.kOptimal
        return self.lp.getObjectiveValue()

    def add_unit(self, g, on):
        case, own, offers = self.case, self.own, self.case.offers
        status, before = case.units.initial_status_h[g], float(case.units.initial_power_mw[g])
        for t in np.flatnonzero(on):
            mw, cost = own(offers.curve_mw)[g, :, t], own(offers.curve_cost)[g, :, t]
            weights = [self.add(cost=point) for point in cost]
            self.lp.addConstr(sum(weights) == 1)
            output = sum(weight * float(point) for weight, point in zip(weights, mw, strict=True))
            top = output
            for product in np.flatnonzero(own(case.reserves.eligible)[:, g, t]):
                reserve = self.add()
                self.held[product][t] += reserve
                top = top + reserve
            self.injection[case.units.bus[g]][t] += output
            self.at_most(top, mw[-1])
            if t + 1 < case.steps and not on[t + 1]:
                self.at_most(top, own(offers.shutdown_limit_mw)[g])
            if on[t - 1] if t else status > 0:
                most = math.inf if own(offers.range_varies)[g] else 0
                up, down = (self.add(0, most, 10 * self.penalty[t]) for _ in range(2))
                self.at_most(top - before - up, own(offers.ramp_up_mw)[g])
                self.at_most(before - output - down, own(offers.ramp_down_mw)[g])
            elif t or status < 0:
                self.at_most(top, own(offers.startup_limit_mw)[g])
            before = output

    def add_others(self, t, network):
        case, injection = self.case, self.injection

        def now(*arrays):
            return zip(*(self.own(array)[:, t] for array in arrays), strict=True)

        wind, loads, links = case.profiled, case.price_sensitive, case.dc_lines
        for i, terms in enumerate(now(wind.min_mw, wind.max_mw, wind.cost)):
            injection[wind.bus[i]][t] += self.add(*terms)
        for i, (demand, revenue) in enumerate(now(loads.demand_mw, loads.revenue)):
            injection[loads.bus[i]][t] -= self.add(0, demand, -revenue)
        for i, limits in enumerate(now(links.min_mw, links.max_mw)):
            flow = self.add(*limits)
            injection[links.source[i]][t] -= flow
            injection[links.target[i]][t] += flow
        surplus = [self.add(cost=self.penalty[t]) for _ in range(network.island_count)]
        for bus, load in enumerate(self.load[:, t]):
            injection[bus][t] += self.add(0, max(load, 0), self.penalty[t])
            injection[bus][t] -= float(network.surplus_share[bus]) * surplus[network.island[bus]]
        needs = now(case.reserves.amount_mw, case.reserves.shortfall_penalty)
        for held, (amount, price) in zip(self.held, needs, strict=True):
            shortfall = self.add(cost=10 * self.penalty[t] if price < 0 else price)
            self.lp.addConstr(held[t] + shortfall >= float(amount))

    def add_flows(self, t):
        lines, own = self.case.lines, self.own
        overflow = [self.add(cost=price) for price in own(lines.overflow_penalty)[:, t]]
        for lost in [(), *(outage.lines for outage in self.case.outages)]:
            limits = own(lines.emergency_limit_mw if lost else lines.normal_limit_mw)[:, t]
            angle = [self.add(-math.inf) for _ in self.load]
            net = [row[t] for row in self.injection]
            for i, (a, b) in enumerate(zip(lines.source, lines.target, strict=True)):
                if i not in lost:
                    offset = float(own(lines.offset_mw)[i, t])
                    flow = float(lines.susceptance[i]) * (angle[a] - angle[b]) + offset
                    net[a], net[b] = net[a] - flow, net[b] + flow
                    self.at_most(flow - overflow[i], limits[i])
                    self.at_most(-flow - overflow[i], limits[i])
            for mw in net:
                self.lp.addConstr(mw == 0)
