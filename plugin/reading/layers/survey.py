"""From the user's layers to the model: the network with its km and profile, and what stands along it."""

from collections.abc import Iterable
from dataclasses import replace

import numpy as np

from ...data.input_layer import InputLayer
from ...data.survey import LineSurvey, Survey
from ...i18n import tr
from ...inputs import Inputs
from ...problems import Problems
from ...progress import Progress
from ...settings import Settings
from ...sight.bores import widenings
from ...sight.cloud.ground import CloudTerrain
from ...sight.scene import Scene, examine_terrain
from ...sight.terrain import Terrain
from ...track.addresses import Addresses
from ...track.assembly import build_network
from ...track.calibration import calibrate
from ...track.gaps import DataGaps
from ...track.layout import Layout
from ...track.levelling import level
from ...track.switches import switch_marks
from ...track.trackside import Signal
from ..formats.raster import RasterFile
from ..input_reader import read_layer
from . import track_layers
from .cant import apply_cant
from .gaps import find_gaps, gaps_of_losses
from .obstacles import indexed, read_obstacles
from .point_cloud import read_cloud
from .point_cloud_tiles import open_cloud
from .points import read_marks, slips
from .signals import read_signals
from .stand_ins import forget_speeds, settle_profiles
from .stretches import apply_speeds, apply_tunnels


def read_line(inputs: Inputs, settings: Settings, progress: Progress) -> LineSurvey:
    """Every layer is read first, so that a bad one is refused before any long work."""
    problems = Problems()
    layers: dict[str, list[InputLayer]] = {}
    given = [(role, source) for role, source in inputs.given() if role not in ("terrain", "point_cloud")]
    for number, (role, source) in enumerate(given):
        part = progress.part(0.5 * number / len(given), 0.5 * (number + 1) / len(given), tr("Reading the inputs"))
        layer = read_layer(source, role, problems, crs=inputs.crs, fields=inputs.fields.get(role), progress=part)
        layers.setdefault(role, []).append(layer)

    progress = progress.part(0.5, 1, tr("Joining the tracks"))
    tracks = layers["tracks"][0]
    plane = track_layers.plane_of(tracks)
    slip_points = slips(layers["points"][0], plane, problems) if "points" in layers else np.empty((0, 2))
    centrelines = track_layers.centrelines(tracks, plane, settings, problems, progress.part(0, 0.1))
    network = build_network(plane, centrelines, slip_points, problems, progress.part(0.1, 0.6))
    posts = [post for layer in layers.get("km_posts", ()) for post in track_layers.posts(layer, plane, problems)]
    calibrate(network, posts, problems, progress.part(0.6, 1))
    return LineSurvey(layers, network, Addresses(network), problems, settings)


def read_survey(inputs: Inputs, settings: Settings, progress: Progress) -> Survey:
    raster = None if inputs.terrain is None else RasterFile(inputs.terrain, inputs.crs)
    scans = open_cloud(inputs.point_cloud, inputs.crs)
    line = read_line(inputs, settings, progress.part(0, 0.1 if scans else 0.6))
    network, addresses, problems = line.network, line.addresses, line.problems
    for role, apply in (("tunnels", apply_tunnels), ("speeds", apply_speeds), ("cant", apply_cant)):
        if layer := line.layer(role):
            apply(layer, network, addresses, problems)

    terrain = Terrain(raster, network.plane) if raster else None
    if terrain:
        terrain.look_for_voids(network)
    scan = (
        read_cloud(scans, network, problems, progress.part(0.1, 0.6, tr("Reading the point cloud"))) if scans else None
    )
    cloud, cloud_terrain = (scan.cloud, CloudTerrain(scan.ground, network.plane)) if scan else (None, None)
    terrain = terrain or cloud_terrain
    grades = track_layers.grades(layer, problems) if (layer := line.layer("gradients")) else []
    level(network, grades, terrain, problems, progress.part(0.6, 0.7, tr("Working out the profile")))
    gaps = DataGaps(
        [*find_gaps(_layers(line, ("tracks", "speeds", "gradients", "tunnels")), line, problems), *gaps_of_losses(line)]
    )
    forget_speeds(line, gaps)
    settle_profiles(line, gaps)
    obstacles = [
        obstacle
        for layer in line.layers.get("obstacles", ())
        for obstacle in read_obstacles(layer, network, terrain, settings, problems, progress.unseen())
    ]
    scene = Scene(network, settings, terrain, indexed(obstacles, network, settings))
    scene = replace(scene, cloud=cloud, cloud_terrain=cloud_terrain)
    examine_terrain(scene, problems, progress.part(0.7, 0.75))

    given = read_marks(layer, network, addresses, problems) if (layer := line.layer("points")) else []
    marks = switch_marks(network, settings.fouling_spacing, given, progress.part(0.75, 0.9, tr("Finding the switches")))
    signals = find_signals(line.layer("signals"), line, problems, progress.part(0.9, 1))
    scene = replace(scene, widened_bores=widenings(signals, settings))
    return Survey(line.layers, network, addresses, problems, settings, Layout(network, marks, signals), scene)


def find_signals(layer: InputLayer | None, line: LineSurvey, problems: Problems, progress: Progress) -> list[Signal]:
    if layer is None:
        return []
    progress = progress.part(0, 1, tr("Finding the signals"))
    return read_signals(layer, line.network, line.addresses, problems, progress)


def follow_up(survey: Survey) -> None:
    """Give the layout the gaps of all the inputs. Call it once every one of them has been read."""
    layers = _layers(survey, survey.layers)
    found = find_gaps(layers, survey, survey.problems, survey.layout.signals.values())
    survey.layout.gaps = DataGaps([*found, *gaps_of_losses(survey)])


def _layers(line: LineSurvey, roles: Iterable[str]) -> list[InputLayer]:
    return [layer for role in roles for layer in line.layers.get(role, ())]
