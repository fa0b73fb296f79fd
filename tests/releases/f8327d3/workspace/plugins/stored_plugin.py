import numpy as np


class Stored:
    def __init__(self, share=1.0):
        self.share = share

    def forecast(self, request):
        area = request.region.area_km2
        shallow = (request.history.depth_km <= request.depth_km[1]).sum()
        sizes = 10.0 ** (request.magnitudes.minimum - request.magnitudes.edges)
        return self.share * shallow * request.window.years * np.outer(area / area.sum(), sizes)
