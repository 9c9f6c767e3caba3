"""What a view was tested against, and which settings stood in for missing data."""

import numpy as np

from ..i18n import figure, tr
from .cloud.point_cloud import PointCloud
from .rays import Assumed
from .scene import Scene
from .view import View

_PAST_THE_LIMIT = 2.0  # what ends a view counts too
_DENSITY_STEP = 5.0
_ENOUGH_FOR_A_MAST = 10.0  # points to the square metre, which lie about 30 cm apart


def settings_relied_on(view: View) -> list[str]:
    """Those that stood in for missing data within the required distance, but for those of the track."""
    signal, near = view.signal, view.approach.cut(0, min(view.required, view.possible + _PAST_THE_LIMIT))
    names = [str(flag.name).lower() for flag in view.assumed]
    if signal.height is None:
        names.append("dwarf_height" if signal.is_low else "lamp_height")
    if signal.offset is None and signal.side != "above":
        names.append("lamp_offset")
    if any(traits.tunnel for traits in near.traits()):
        names += ["tunnel_half_width", "tunnel_height"]
    if (head := view.hiding_head) and view.possible < view.required:
        names += ["head_width", "head_height"]
        names += [] if head.is_surveyed else ["lamp_height", "lamp_offset"]
    return names


def tested_against(scene: Scene, view: View) -> list[str]:
    """What a verdict on this view rests on."""
    profiles = {
        "table": tr("the gradient table"),
        "z": tr("the profile from Z"),
        "terrain": tr("a profile from the terrain"),
        "assumed": tr("an assumed gradient"),
    }
    sources = {leg.track.profile.source for leg in view.approach.legs}
    tested = [text for source, text in profiles.items() if source in sources]
    if any(traits.tunnel for traits in view.approach.traits()):
        tested.append(tr("the tunnel's bore"))
    if scene.terrain and scene.terrain is not scene.cloud_terrain:
        tested.append(tr("terrain of {pixel:.3g} m pixels", pixel=scene.terrain.pixel))
    if Assumed.GROUND in view.assumed:
        tested.append(tr("ground assumed at rail level"))
    if scene.obstacles:
        tested.append(tr("obstacles"))
    if scene.settings.adjacent_train:
        tested.append(tr("a train on the adjacent track"))
    if scene.settings.beam_angle:
        tested.append(tr("a beam of {angle:g}°", angle=scene.settings.beam_angle))
    if scene.cloud:
        tested.append(_cloud_tested(scene.cloud, view))
    return tested


def _cloud_tested(cloud: PointCloud, view: View) -> str:
    """With its usual density along the track, where it has any points."""
    length = min(view.required, view.approach.length)
    density = cloud.density(view.approach.points(np.linspace(0, length, int(length / _DENSITY_STEP) + 2)))
    if not density.any():
        return tr("but not the point cloud, which does not cover this approach")
    usual = float(np.median(density[density > 0]))
    told = [
        tr("a point cloud of {density} points/m²", density=figure(round(usual) if usual >= 10 else max(usual, 0.1)))
    ]
    if not density.all():
        told.append(tr("over {length} m of the required view", length=round(length * (density > 0).mean())))
    if usual < _ENOUGH_FOR_A_MAST:
        told.append(tr("(too sparse to show a mast or other thin things)"))
    return " ".join(told)
