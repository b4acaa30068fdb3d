"""A list that is pickled item by item comes back as it was, whatever was pickled before."""

import pickle

from yardflow.planning.empties.pickling import PickledOnce


def test_a_new_item_at_a_freed_items_address_is_not_taken_for_it():
    for serial in range(10_000):
        items = [("wagon", serial), ("train", serial % 7)]
        assert pickle.loads(pickle.dumps(PickledOnce(items))) == items
