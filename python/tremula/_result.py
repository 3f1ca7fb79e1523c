"""An output folder. The large libraries are imported when they are first needed."""

import csv
import json
import math
import os
from pathlib import Path
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    import obspy
    import xarray

NEWEST_FORMAT = 1
UNITS = {"displacement": "m", "velocity": "m/s", "acceleration": "m/s**2", "stress": "Pa"}
UNITS |= {"strain": "1", "rotation": "rad"}
TENSOR_CHANNELS = ["SEE", "SNN", "SZZ", "SNZ", "SEZ", "SEN"]
MAP_UNITS = {"pgd": "m", "pgv": "m/s"}


class Result:
    """`record` is the content of run.json."""

    def __init__(self, folder: Path, record: dict[str, Any]) -> None:
        self.folder = folder
        self.record = record

    def __repr__(self) -> str:
        count = len(self.record["receivers"])
        return f"<Tremula run in {self.folder}: {self.record['status']}, {count} receiver(s)>"

    def stream(self, quantity: str = "velocity") -> "obspy.Stream":
        """In SI units, towards east, north and up. `rotate("NE->RT")` works on it."""
        import obspy

        if quantity not in UNITS:
            raise ValueError(f"the quantity must be one of {', '.join(UNITS)}")
        interval = self.record["scenario"]["output"]["sample_interval"]
        band = "LMBHCF"[sum(rate * interval <= 1 + 1e-9 for rate in (1.5, 10, 80, 250, 1000))]
        instrument = "J" if quantity == "rotation" else "X"
        is_tensor = quantity in ("stress", "strain")
        channels = TENSOR_CHANNELS if is_tensor else [band + instrument + c for c in "ENZ"]
        with (self.folder / "stations.csv").open(encoding="utf-8") as file:
            rows = [row for row in csv.DictReader(file) if row["status"] == "placed"]
        traces = []
        for index, (site, row) in enumerate(zip(self.record["receivers"], rows, strict=True)):
            header = dict(
                zip(("network", "station", "location"), row["seed_id"].split("."), strict=True)
            )
            header |= {"delta": interval, "starttime": self._origin_time(), "unit": UNITS[quantity]}
            header |= self._place(site, float(row["north_degrees"] or 0))
            series = self._series(quantity, index, channels)
            for channel, values in zip(channels, series, strict=True):
                traces.append(obspy.Trace(values.copy(), header | {"channel": channel}))
        return obspy.Stream(traces)

    def event(self) -> "obspy.core.event.Event":
        """The sources' centre and magnitude. Without `domain.origin` it has no longitude."""
        from obspy.core import event

        centre = self._centre()
        origin = event.Origin(time=self._origin_time(), depth=centre.get("depth"))
        origin.longitude, origin.latitude = centre.get("longitude"), centre.get("latitude")
        found = event.Event(origins=[origin])
        if "magnitude" in self.record:
            size = event.Magnitude(mag=self.record["magnitude"], magnitude_type="Mw")
            found.magnitudes.append(size)
        return found

    def maps(self) -> "xarray.Dataset":
        """Each of maps/*.tif as a variable over y and x, with the projection as `crs`."""
        import numpy as np
        import rasterio
        import xarray

        found = xarray.Dataset()
        for file in sorted((self.folder / "maps").glob("*.tif")):
            with rasterio.open(file) as raster:
                t = raster.transform
                x = t.c + t.a * (np.arange(raster.width) + 0.5)
                y = t.f + t.e * (np.arange(raster.height) + 0.5)
                attributes = {"units": MAP_UNITS.get(file.stem, "m/s**2")}
                found[file.stem] = xarray.DataArray(
                    raster.read(1), {"y": y, "x": x}, ("y", "x"), attrs=attributes
                )
                if raster.crs:
                    found.attrs["crs"] = raster.crs.to_wkt()
        if not found:
            raise FileNotFoundError(f"{self.folder} has no maps; ask for them with output.maps")
        return found

    def _origin_time(self) -> "obspy.UTCDateTime":
        import obspy

        return obspy.UTCDateTime(self.record.get("origin_time", 0))

    def _centre(self) -> dict[str, float]:
        """Of the sources that run.json lists, by their moments."""
        sources = [s | dict(zip("xyz", s["position"], strict=True)) for s in self.record["sources"]]
        weights = [math.hypot(*s["moment"].values()) for s in sources]
        weights = weights if any(weights) else [1.0] * len(sources)
        return {
            key: sum(w * s[key] for w, s in zip(weights, sources, strict=True)) / sum(weights)
            for key in ("x", "y", "depth", "longitude", "latitude")
            if sources and key in sources[0]
        }

    def _place(self, site: dict[str, Any], north: float) -> dict[str, Any]:
        x, y, z = site["position"]
        place = {"x": x, "y": y, "z": z, "elevation": z + site["depth"], "depth": site["depth"]}
        place |= {key: site[key] for key in ("longitude", "latitude") if key in site}
        header = {"name": site["name"], "coordinates": place}
        if centre := self._centre():
            east, up = centre["x"] - x, centre["y"] - y
            header["distance"] = math.hypot(east, up)
            header["back_azimuth"] = (math.degrees(math.atan2(east, up)) + north) % 360
        return header

    def _series(self, quantity: str, index: int, channels: list[str]) -> Any:
        """From whichever format the run wrote."""
        import numpy as np
        import obspy

        name = self.record["receivers"][index]["name"]
        table = self.folder / quantity.replace("velocity", "seismograms") / f"{name}.csv"
        if table.exists():
            return np.loadtxt(table, delimiter=",", skiprows=1, ndmin=2).T[1 : 1 + len(channels)]
        if (self.folder / "seismograms.h5").exists():
            import h5py

            with h5py.File(self.folder / "seismograms.h5") as file:
                if quantity in file:
                    return file[quantity][index]
        seed = self.folder / "mseed" / quantity / f"{name}.mseed"
        sac = [self.folder / "sac" / quantity / f"{name}.{channel}.sac" for channel in channels]
        for files in ([seed], sac):
            if files[0].exists():
                traces = [trace for f in files for trace in obspy.read(f)]
                return [next(t.data for t in traces if t.stats.channel == c) for c in channels]
        raise FileNotFoundError(f"{self.folder} has no {quantity} of {name}; see output.quantities")


def load(folder: str | os.PathLike[str]) -> Result:
    """Opens the output folder of a run by this or any earlier release."""
    file = Path(folder) / "run.json"
    if not file.exists():
        raise FileNotFoundError(f"{file} is missing: the folder is no run's, or it has not ended")
    record = json.loads(file.read_text(encoding="utf-8"))
    if record["format"] > NEWEST_FORMAT:
        raise ValueError(f"{file} has the format {record['format']}; it needs a newer Tremula")
    return Result(Path(folder).absolute(), record)
