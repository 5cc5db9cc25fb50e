"""The card says what a model has seen and how well it did on days that it was not trained on."""

from typing import Any

Card = dict[str, Any]  # model.json without its layout


def card_lines(card: Card) -> list[str]:
    horizon, mean = card["horizon"], card["demand_mw"]["daily_mean"]
    steps = f"{horizon['steps']:,} step{'' if horizon['steps'] == 1 else 's'}"
    rows = [
        ("Model", f"{card['id']}, for {card['cuts']} cuts"),
        ("Days", f"{card['days']:,}, each {steps} of {horizon['step_minutes']} minutes"),
        ("Net demand", f"{mean['least']:,.0f} to {mean['most']:,.0f} MW, as a day's mean"),
    ]
    if seconds := card.get("seconds"):  # older cards lack them
        spent = f"{seconds['solving']:,.1f} s of solves, and {seconds['fitting']:,.1f} s to fit"
        rows.append(("Training", spent))
    for name, scores in card["networks"].items():
        role, kind = name.split(".")
        words = _regressor_words(scores) if role == "regressor" else _classifier_words(scores)
        held_out = scores["held_out_days"]
        days = f"{held_out:,} of {held_out + scores['training_days']:,} days held out"
        rows.append((role.capitalize(), f"{kind}: {words} ({days})"))
    if not card["networks"]:
        rows.append(("Networks", "none, as fewer than 2 days had costs or cuts to learn from"))
    return [f"{label:<13}{text}" for label, text in rows]


def _regressor_words(scores: dict[str, Any]) -> str:
    mean, worst = scores["mean_error"], scores["worst_error"]
    return f"mean error {mean:.2%}, worst {worst:.2%}, eta {scores['eta']:.4f}"


def _classifier_words(scores: dict[str, Any]) -> str:
    precision, recall, kept = (
        "n/a" if scores[key] is None else f"{scores[key]:.0%}"
        for key in ("precision", "recall", "share_kept")
    )
    return f"precision {precision}, recall {recall}, keeps {kept}"
