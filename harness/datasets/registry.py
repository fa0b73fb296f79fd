"""The named data sets: what each holds and who provides it."""

from dataclasses import dataclass
from typing import Literal


@dataclass(frozen=True)
class Dataset:
    name: str
    description: str
    credit: str
    address: str
    is_catalog: bool = False
    included: tuple[Literal["harness", "pycsep"], str] | None = None
    """The package that carries it, and its path there."""
    by_hand: str | None = None
    """How to get it, where no address can be relied on for a download."""
    dated: str | None = None
    """Of all but catalogs: when it was made, or the end of that year. It may know all before."""


_GCMT = "Global CMT Project (Dziewonski et al. 1981; Ekström et al. 2012)"
GCMT_ADDRESS = "https://www.ldeo.columbia.edu/~gcmt/projects/CMT/catalog/"
NPP_ADDRESS = "https://github.com/ss15859/EarthquakeNPP"
COMCAT_ADDRESS = "https://earthquake.usgs.gov/fdsnws/event/1/"

_ALL = (
    Dataset(
        "gcmt-bundled",
        "Global CMT moment tensors, 1976 to June 2017, at their reference hypocentres",
        _GCMT,
        GCMT_ADDRESS,
        is_catalog=True,
        included=("harness", "catalogs/gcmt-bundled.csv.gz"),
    ),
    Dataset(
        "helmstetter-2007",
        "Helmstetter, Kagan & Jackson's five-year RELM forecast, aftershocks included",
        "Helmstetter et al. 2007, as pyCSEP carries it",
        "https://github.com/SCECcode/pycsep",
        included=(
            "pycsep",
            "ExampleForecasts/GriddedForecasts/helmstetter_et_al.hkj.aftershock-fromXML.dat",
        ),
        dated="2006-01-01",  # the RELM experiment opened
    ),
    Dataset(
        "gcmt",
        "Global CMT moment tensors, as NDK",
        _GCMT,
        GCMT_ADDRESS,
        is_catalog=True,
    ),
    Dataset(
        "comcat-california",
        "ComCat events of M 2.5 and above in 31.5-43 N, 125.4-113.1 W",
        "US Geological Survey and the California networks",
        COMCAT_ADDRESS,
        is_catalog=True,
    ),
    Dataset(
        "comcat-global",
        "ComCat events of M 5 and above, worldwide",
        "US Geological Survey",
        COMCAT_ADDRESS,
        is_catalog=True,
    ),
    Dataset(
        "relm-targets",
        "The 31 target earthquakes of the RELM experiment, 2006-2010",
        "Zechar et al. 2013, Table 1",
        "https://github.com/wsavran/relm_pycsep_reproducibility",
        is_catalog=True,
        by_hand="save the events of its data/evaluation_catalog_zechar2013_merge.txt, or of the "
        "paper's Table 1, as CSV with the columns time, latitude, longitude and mag",
    ),
    Dataset(
        "scedc",
        "The Caltech catalog of southern California, M 2 and above",
        "SCEDC, doi:10.7909/C3WD3xH1",
        "https://service.scedc.caltech.edu/ftp/catalogs/SCEC_DC",
        is_catalog=True,
    ),
    Dataset(
        "centennial",
        "The Centennial catalog of large earthquakes, 1900-2007",
        "Engdahl & Villaseñor 2002",
        "https://earthquake.usgs.gov/data/centennial/centennial_Y2K.CAT",
        is_catalog=True,
    ),
    Dataset(
        "isc-gem",
        "The ISC-GEM catalog of large earthquakes since 1900",
        "Storchak et al. 2013; CC BY-SA 3.0",
        "http://www.isc.ac.uk/iscgem/download.php",
        is_catalog=True,
        by_hand="fill in the form there, and take isc-gem-cat.csv alone from the archive",
    ),
    Dataset(
        "horus",
        "HORUS, Italy's instrumental catalog in Mw, from 1960",
        "INGV (Lolli et al. 2020)",
        "http://horus.bo.ingv.it/",
        is_catalog=True,
        by_hand="download the catalog there, and take its table of events from the archive",
    ),
    Dataset(
        "usgs-ridgecrest",
        "The USGS's aftershock forecasts for the Ridgecrest earthquake of 2019",
        "US Geological Survey, as Stockman, Lawson & Werner kept them",
        NPP_ADDRESS,
        dated="2025-12-31",
    ),
    Dataset(
        "npp-comcat",
        "EarthquakeNPP's ComCat_25: California, M 2.5 and above, 1971 to January 2020",
        "Stockman, Lawson & Werner, from the US Geological Survey's ComCat",
        NPP_ADDRESS,
        is_catalog=True,
        by_hand="take Datasets/ComCat/ComCat_catalog.csv from there",
    ),
    Dataset(
        "npp-sanjac",
        "EarthquakeNPP's SanJac_10: the San Jacinto fault zone, M 1 and above, 2008-2017",
        "Stockman, Lawson & Werner, from the QTM catalog (Ross et al. 2019; SCEDC)",
        NPP_ADDRESS,
        is_catalog=True,
    ),
    Dataset(
        "cpti04",
        "CPTI04, Italy's historical catalog of mainshocks, 217 BC to 2002",
        "INGV, as GEM's hmtk carries it",
        "https://github.com/GEMScienceTools/hmtk",
        is_catalog=True,
    ),
    Dataset(
        "nz-mw",
        "New Zealand's earthquakes in Mw, 1460-2020",
        "As used for the non-Poisson forecasts of the 2022 national hazard model; BSD-3",
        "https://github.com/pabloitu/nonpoisson_nz_src",
        is_catalog=True,
    ),
    Dataset(
        "pb2002",
        "The plate model PB2002: steps, plates, orogens and poles",
        "Bird 2003; ODC-By 1.0",
        "http://peterbird.name/oldFTP/PB2002/",
        dated="2003-12-31",
    ),
    Dataset(
        "etopo20",
        "Global relief at 20 minutes of arc",
        "NOAA",
        "https://github.com/JonBMay/ShellSet",
        dated="1988-12-31",  # ETOPO5, from which it is thinned
    ),
    Dataset(
        "seafloor-age",
        "Ages of the ocean floor at 0.1°",
        "Müller et al. 2008",
        "https://www.ngdc.noaa.gov/mgg/ocean_age/ocean_age_2008.html",
        dated="2008-12-31",
    ),
    Dataset(
        "gsrm",
        "The Global Strain Rate Map 1.2 and its deformation regimes",
        "Kreemer et al. 2003",
        "http://peterbird.name/oldFTP/SHIFT_GSRM_forecast/",
        dated="2004-12-31",
    ),
    Dataset(
        "ucerf3",
        "UCERF3's fault model 3.1, slip rates and off-fault moment rates",
        "Field et al. 2013",
        "https://pubs.usgs.gov/of/2013/1165/",
        dated="2013-12-31",
    ),
    Dataset(
        "nshm23",
        "Faults and slip rates of the 2023 US hazard model, western states",
        "US Geological Survey",
        "https://github.com/opensha/opensha",
        dated="2022-12-31",
    ),
    Dataset(
        "gps-western-us",
        "Plate Boundary Observatory velocities of 2017, frame NAM08",
        "EarthScope; CC BY 4.0",
        "https://github.com/leouieda/agu2018",
        dated="2017-12-27",
    ),
    Dataset(
        "stress-western-us",
        "Stress directions in the western United States",
        "World Stress Map 2016",
        "https://datapub.gfz-potsdam.de/download/10.5880.WSM.2016.001/wsm2016.csv",
        dated="2016-12-31",
    ),
)

DATASETS = {dataset.name: dataset for dataset in _ALL}
